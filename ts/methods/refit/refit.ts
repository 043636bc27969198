// The default fit on other rows, with a model's borders and variances. See cpp/estimator/kept_fit.h.
import { ScvcError } from '../../base/errors';
import { runSteps, type Steps } from '../../base/steps';
import { show } from '../../base/wording';
import { gather } from '../../geometry/order';
import { krigedOnly } from '../../model/kriged-extension';
import { unitOf } from '../../model/kriged-record';
import type { ModelState } from '../../model/state';
import { workingColumns } from '../../model/terms';
import type { NativeSegments } from '../../native/default-operations';
import type { Prepared } from '../../prepare/prepared';
import { runTask } from '../../runtime/tasks';
import { linksOf } from '../common/agreement';
import { createProblem, type Estimator } from '../common/method';
import { fitnessOf, hasBorders, questionsOf, solvedEstimate } from '../default/solved';
import { carriedSegments, counterpartsOf, sourcesOf, withTimed } from './sites';
import { staleCautions } from './staleness';
import { carriedBlocks, carriedCovariance, carriedOverdispersion, carriedPrior, carriedTerms } from './variances';

export function refittable(state: ModelState) {
  const extension = krigedOnly(state, 'a refit');
  if (extension.fitness) return { extension, fitness: extension.fitness };
  throw new ScvcError(
    'UNSUPPORTED',
    'The model was saved by an earlier release, and lacks what a refit needs. Fit it afresh.',
  );
}

function requireSameKind({ facts }: ModelState, { glm }: Prepared): void {
  if (Boolean(facts.trials) === Boolean(glm?.shares)) return;
  const kinds = facts.trials ? 'shares, and now only 0 and 1' : 'only 0 and 1, and now shares';
  throw new ScvcError('INVALID_VALUE', `Column ${show(facts.response)} held ${kinds}. Fit it afresh.`);
}

/** Counts start from the model's coefficients at each site's source, where those are the whole of a link. */
function* startingLinks(state: ModelState, data: Prepared, sources: Int32Array): Steps<Float64Array> {
  const { p, terms } = workingColumns(state);
  const names = [...data.terms, ...data.globals];
  const sameTerms = names.length === terms.length && terms.every(({ name, column }) => names[column] === name);
  if (!data.glm || data.effects || !sameTerms) return new Float64Array(0);
  const ratios = names.map((_, column) => unitOf(state, column) / unitOf(data, column));
  const { beta, gamma } = state.coefficients;
  const links = yield* linksOf(data, {
    beta: new Float64Array(p * sources.length).map(
      (_, at) => ratios[at % p] * beta[p * sources[Math.floor(at / p)] + (at % p)],
    ),
    gamma: gamma.map((value, g) => ratios[p + g] * value),
  });
  return links.map((link) => link + state.scaling.center - data.scaling.center);
}

export function keptEstimate(state: ModelState): Estimator['estimate'] {
  const { extension, fitness } = refittable(state);
  const { facts } = state;
  return async (data, options, session) => {
    requireSameKind(state, data);
    session.report(0.05, 'fitting');
    const terms = carriedTerms(state, data);
    const { sources, far, newSites } = await runTask(sourcesOf(state, data.points), session);
    const carried = (partition: Int32Array[]) =>
      terms.map(({ from, isNew }) => sources.map((site) => (isNew ? 0 : partition[from][site])));
    const byTerm = (values?: ArrayLike<number>) => values && terms.map(({ from }) => values[from]);
    const searched = extension.support.length > 0 ? terms : [];
    const support = searched.map(({ from, isNew }) =>
      isNew ? new Float64Array(sources.length) : gather(extension.support[from], sources),
    );

    // The first fit with borders has the reported ones, under other numbers.
    const reported = Math.max(0, extension.fits.findIndex(hasBorders));
    const fits = extension.fits.map(({ covariance, prior, weights, surfaces }, group) => ({
      covariance: carriedCovariance(state, covariance, data, terms),
      prior: carriedPrior(extension, prior!, data, terms),
      weights,
      surfaces: surfaces.map((fit, m) => ({
        labels: carried(group === reported && m === 0 ? extension.labels : fit.labels),
      })),
    }));
    const { power } = facts;
    const overdispersion = carriedOverdispersion(state, data);
    const followGraph = options.graph !== undefined;
    const input = {
      ...(await questionsOf(data, followGraph, session.signal)),
      ...(data.glm && { glm: { ...data.glm, power } }),
      links: await runSteps(startingLinks(state, data, sources), session.signal),
      ...{ fits, reported, newSites, support, overdispersion, price: fitness.price },
    };
    const found = await session.run(
      'fitKept',
      { ...input, problem: await createProblem(data, session) },
      { until: 0.97 },
    );

    const placed = sources.map((source, site) => sources[found.like[site]] ?? source);
    const segments: NativeSegments[] = [];
    const counterparts = counterpartsOf(state, extension, data, { sources, newSites });
    for (const { from, isNew, ratio } of searched) {
      const kept = isNew ? undefined : extension.segments[from];
      const lasting = await runSteps(carriedSegments(kept, placed, data.contiguity.pairs, ratio), session.signal);
      segments.push(withTimed(lasting, kept, counterparts, ratio));
    }

    const { labels } = found.fits[reported].surfaces[0];
    const gainsOf = (gains: Float64Array) =>
      Float64Array.from(gains.length > 0 ? terms : [], ({ from, isNew }) => (isNew ? 0 : gains[from]));
    const effects = found.effects &&
      extension.effects && {
        ...found.effects,
        gains: gainsOf(extension.effects.gains),
        deviations: carriedBlocks(
          extension,
          extension.effects.deviations.map((sd) => sd * sd),
          data,
          terms,
        ).map(Math.sqrt),
      };
    const { neighbors, ballot } = extension;
    const variation = extension.variation && gainsOf(extension.variation);
    const solved = { ...found, effects, ...(data.glm && { overdispersion, power }) };
    const { settings, criterion, converged, iterations, search } = facts;
    return {
      ...solvedEstimate(data, followGraph, solved, {
        neighbors,
        ballot,
        labels,
        support,
        segments,
        variation,
        fitness,
      }),
      ...{ settings, criterion, converged, iterations, search, trace: [] },
      noiseDf: data.observations - (facts.rows - state.noiseDf),
      lambda: byTerm(state.lambda),
      smoothing: byTerm(state.smoothing),
      cautions: staleCautions(fitness, fitnessOf(data, found), far / sources.length),
    };
  };
}
