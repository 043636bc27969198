// A model's variances, in the working units of other rows.
import { dispersionOfShares } from '../../families/interval';
import { unitOf } from '../../model/kriged-record';
import type { KrigedExtension, ModelState } from '../../model/state';
import { workingColumns } from '../../model/terms';
import type { FieldCovariance, Prior } from '../../native/default-operations';
import { middleScale } from '../../prepare/axis';
import type { EffectPlan } from '../../prepare/effect-columns';
import { columnOf } from '../../prepare/effects';
import type { Prepared } from '../../prepare/prepared';
import { moments } from '../../prepare/standardize';

/** Of a block that the model lacked, in working units: as wide as the response, or as a link's usual range. */
const NEW_BLOCK_VARIANCE = 1;

/** A varying term of the new rows. A category's new level takes the variances of one of its others. */
export interface CarriedTerm {
  /** The model's working column. */
  from: number;
  isNew: boolean;
  /** A working coefficient now, over that same coefficient in the model. */
  ratio: number;
}

export function carriedTerms(state: ModelState, data: Prepared): CarriedTerm[] {
  const known = workingColumns(state).terms.filter(({ global }) => !global);
  const sibling = (name: string) => {
    const categories = state.encoding.covariates.filter((each) => each.levels && name.startsWith(`${each.name}[`));
    return known.find((term) => categories.some((each) => term.name === `${each.name}[${each.levels![1]}]`));
  };
  return data.terms.map((name, k) => {
    const own = known.find((term) => term.name === name);
    const from = (own ?? sibling(name)!).column;
    return { from, isNew: !own, ratio: unitOf(state, from) / unitOf(data, k) };
  });
}

/** The new span of the third axis, over the model's. */
function stretchOfAxis({ effects }: KrigedExtension, data: Prepared): number {
  const [before, now] = [effects?.plan.axis, data.effects?.plan.axis];
  return before && now ? middleScale(now) / middleScale(before) : 1;
}

export function carriedCovariance(
  state: ModelState,
  kept: FieldCovariance,
  data: Prepared,
  terms: CarriedTerm[],
): FieldCovariance {
  const stretch = stretchOfAxis(state.extension as KrigedExtension, data);
  const weighting = state.weightUnit && data.weightUnit ? state.weightUnit / data.weightUnit : 1;
  const independent = kept.components.length === 0;
  const centerOf = ({ from, isNew }: CarriedTerm, k: number) =>
    isNew && !independent
      ? moments(columnOf(data, k), data.weights).mean
      : (kept.centers[from] * state.scaling.scales[from]) / data.scaling.scales[k];
  return {
    ...kept,
    components: kept.components.flatMap(({ term, variance, duration, ...shape }) =>
      terms.flatMap(({ from, ratio }, k) =>
        from === term
          ? [{ ...shape, term: k, variance: variance * ratio ** 2, ...(duration && { duration: duration / stretch }) }]
          : [],
      ),
    ),
    centers: Float64Array.from(terms, centerOf),
    siteVariance: kept.siteVariance * terms[0].ratio ** 2,
    noise: kept.noise * terms[0].ratio ** 2 * weighting,
    noiseSlopes: Float64Array.from(
      independent ? [] : terms.slice(1),
      ({ from, ratio }) => kept.noiseSlopes[from - 1] * ratio ** 2 * weighting,
    ),
  };
}

/** The blocks of `blocksOf` that follow the zones', and last that of the levels without any count. */
function blockNames({ centers, ranks, shocks, curves, axis }: EffectPlan): string[] {
  const listed = ranks.length - Number(centers.length > 0) + shocks.length + curves.length;
  const timed = axis ? ['levels', 'ramps', ...(axis.drifts ? ['drift'] : []), ...(axis.cycle ? ['cycle'] : [])] : [];
  return [...Array.from({ length: listed }, (_, block) => String(block)), ...timed, 'empty'];
}

/** By block of the new rows' effects: the variance, given those of the model's blocks. */
export function carriedBlocks(extension: KrigedExtension, kept: Float64Array, data: Prepared, terms: CarriedTerm[]) {
  if (!extension.effects || !data.effects) return new Float64Array(0);
  const { plan, design } = data.effects;
  const stretch = stretchOfAxis(extension, data);
  // The working time runs from 0 to 1 over any span. A random walk's variance grows with that span, and a drift's with its square.
  const growth: Record<string, number> = { ramps: stretch, drift: stretch ** 2 };
  const [before, first] = [blockNames(extension.effects.plan), extension.effects.plan.centers.length];
  const zones = terms.slice(0, plan.centers.length).map(({ from, ratio }) => kept[from] * ratio ** 2);
  const others = blockNames(plan).map((name) => {
    const variance = before.includes(name) ? kept.at(first + before.indexOf(name)) : undefined;
    return variance === undefined ? NEW_BLOCK_VARIANCE : variance * terms[0].ratio ** 2 * (growth[name] ?? 1);
  });
  const blocks = 1 + design.blockOf.reduce((most, block) => Math.max(most, block));
  return Float64Array.from([...zones, ...others].slice(0, blocks));
}

export function carriedPrior(extension: KrigedExtension, kept: Prior, data: Prepared, terms: CarriedTerm[]): Prior {
  const inverse = (values: Float64Array) => values.map((value) => 1 / value);
  const byTerm = (precisions: Float64Array, parts = 1) =>
    Float64Array.from({ length: parts * terms.length }, (_, at) => {
      const { from, ratio } = terms[Math.floor(at / parts)];
      return precisions[parts * from + (at % parts)] / ratio ** 2;
    });
  return {
    ...kept,
    smoothing: byTerm(kept.smoothing),
    level: byTerm(kept.level),
    tilt: byTerm(kept.tilt),
    departures: byTerm(kept.departures, 3),
    effects: inverse(carriedBlocks(extension, inverse(kept.effects), data, terms)),
  };
}

/** An amount's depends on its unit, and a share's on the trials that it is taken to be out of. */
export function carriedOverdispersion({ facts, amountUnit = 1 }: ModelState, { glm }: Prepared): number {
  const { power, trials, overdispersion = 0 } = facts;
  if (glm && power) return (1 + overdispersion) * (amountUnit / glm.unit!) ** (2 - power) - 1;
  if (glm && trials) return Math.max(0, (dispersionOfShares(facts) * glm.sizes[0] - 1) / (glm.sizes[0] - 1));
  return overdispersion;
}
