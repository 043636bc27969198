// Iteratively reweighted least squares, around any fit that takes weights.
import { steadied } from '../../families/counts';
import { familyOf } from '../../families/family';
import { largestChange } from '../../families/glm';
import { overdispersionOf } from '../../families/overdispersion';
import type { Session } from '../../runtime/session';
import type { Prepared } from '../../prepare/prepared';
import { separation } from '../../prepare/count-cautions';
import { linearized } from '../../prepare/responses';
import { runSteps } from '../../base/steps';
import type { Warning } from '../../base/types';
import { linksOf } from '../default/agreement';
import type { Estimate } from './method';

const MOST_STEPS = 50;
/** Tuning and reweighting can chase each other for ever, so the tuning stops here, or once no link moves by much. */
const MOST_TUNED_STEPS = 8;
/** The same goes for the overdispersion, which can jump where events are few. */
const MOST_DISPERSED_STEPS = 20;
const ROUGHLY_SETTLED = 0.05;
const SETTLED = 1e-5;
/** The normal approximation holds over about this much of a link. */
const LONGEST_STEP = 2;
/** A link that has come this far from the global fit is on its way to infinity. */
const RUNAWAY = 20;

type Counts = NonNullable<Prepared['counts']>;

/** Fits the working response. Unless told to `tune`, it keeps its last tuning values. */
export type WorkingFit = (working: Prepared, tune: boolean) => Promise<Estimate>;

/** It gives up once a link is `most` away from the baseline. */
async function iterate(data: Prepared, counts: Counts, most: number, fit: WorkingFit, session: Session) {
  const { signal } = session;
  const { held } = familyOf(counts);
  let links = counts.baseline;
  let overdispersion = await runSteps(overdispersionOf(counts, links, data.scaling.scales.length - 1), signal);
  let [tune, change] = [true, Infinity];
  for (let iterations = 1; ; iterations++) {
    const estimate = await fit({ ...data, ...linearized(data, counts, links, overdispersion) }, tune);
    const next = await runSteps(linksOf(data, estimate.coefficients), signal);
    const last = change;
    change = largestChange(held(links), held(next), counts.weights);
    const converged = change < SETTLED && (iterations > 1 || overdispersion === 0);
    const runaway = largestChange(counts.baseline, links, counts.weights) > most;
    if (converged || runaway || iterations === MOST_STEPS)
      return { ...estimate, overdispersion, power: counts.power, converged, iterations, runaway };
    // A change that does not shrink is a swing.
    const share = !tune && change > last ? 0.5 : 1;
    links = links.map((link, r) => link + share * Math.max(-LONGEST_STEP, Math.min(LONGEST_STEP, next[r] - link)));
    if (tune && counts.power) counts = { ...counts, power: await session.run('power', { ...counts, links }) };
    if (iterations < MOST_DISPERSED_STEPS)
      overdispersion = await runSteps(overdispersionOf(counts, links, estimate.df), signal);
    tune &&= iterations < MOST_TUNED_STEPS && change > ROUGHLY_SETTLED;
  }
}

function withWarnings(estimate: Estimate, more: Warning[]): Estimate {
  const capped = {
    code: 'ITERATION_CAP',
    message: `The reweighting stopped after ${MOST_STEPS} steps, before it converged.`,
  };
  return { ...estimate, warnings: [...estimate.warnings, ...more, ...(estimate.converged ? [] : [capped])] };
}

/** The fit of counts. If they have no finite one, that of the steadied counts. */
export async function reweighted(data: Prepared, counts: Counts, fit: WorkingFit, session: Session): Promise<Estimate> {
  if (!counts.separated) {
    const plain = await iterate(data, counts, RUNAWAY, fit, session);
    if (!plain.runaway) return withWarnings(plain, []);
  }
  const found = await iterate(
    data,
    { ...counts, ...steadied(counts, data.scaling.scales.length - 1) },
    Infinity,
    fit,
    session,
  );
  return withWarnings(found, counts.separated ? [] : [separation('over part of the map')]);
}
