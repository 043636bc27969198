// Iteratively reweighted least squares, around any fit that takes weights.
import type { Caution } from '../../base/cautions';
import { runSteps } from '../../base/steps';
import { steadied } from '../../families/glm-response';
import type { Reweighting } from '../../native/regression-operations';
import type { Prepared } from '../../prepare/prepared';
import { linearized } from '../../prepare/responses';
import type { Session } from '../../runtime/session';
import { linksOf } from './agreement';
import type { Estimate } from './method';

const MOST_STEPS = 50;
const SETTLED = 1e-5;
/** A link that has come this far from the global fit is on its way to infinity. */
const RUNAWAY = 20;

type GlmResponse = NonNullable<Prepared['glm']>;

/** Fits the working response. Unless told to `tune`, it keeps its last tuning values. */
export type WorkingFit = (working: Prepared, tune: boolean) => Promise<Estimate>;

/** It gives up once a link is `mostDrift` away from the baseline. The loop's rules are in cpp/families/reweighting.h. */
async function iterate(data: Prepared, glm: GlmResponse, mostDrift: number, fit: WorkingFit, session: Session) {
  const start = glm.baseline;
  const limits = { start, tolerance: SETTLED, mostSteps: MOST_STEPS, mostDrift };
  const overdispersion = await session.run('overdispersion', {
    ...glm,
    links: start,
    df: data.scaling.scales.length - 1,
  });
  let loop: Reweighting = { links: start, overdispersion, tuning: true, steps: 0, change: Infinity, ending: 'none' };
  let estimate: Estimate;
  do {
    estimate = await fit(
      { ...data, ...linearized(data, { ...glm, ...loop }, loop.links, loop.overdispersion) },
      loop.tuning,
    );
    const fitted = await runSteps(linksOf(data, estimate.coefficients), session.signal);
    loop = await session.run('reweight', { ...glm, ...loop, ...limits, fitted, df: estimate.df });
  } while (loop.ending === 'none');

  const converged = loop.ending === 'settled';
  const cautions: Caution[] = [...estimate.cautions];
  if (!converged) cautions.push({ kind: 'reweightingCapped', steps: loop.steps });
  const found = { overdispersion: loop.overdispersion, power: loop.power, converged, iterations: loop.steps, cautions };
  return { ...estimate, ...found, runaway: loop.ending === 'runaway' };
}

/** The fit of counts. If they have no finite one, that of the steadied counts. */
export async function reweighted(
  data: Prepared,
  glm: GlmResponse,
  fit: WorkingFit,
  session: Session,
): Promise<Estimate> {
  if (!glm.separated) {
    const plain = await iterate(data, glm, RUNAWAY, fit, session);
    if (!plain.runaway) return plain;
  }
  const found = await iterate(
    data,
    { ...glm, ...steadied(glm, data.scaling.scales.length - 1) },
    Infinity,
    fit,
    session,
  );
  if (!glm.separated) found.cautions.push({ kind: 'separation', where: 'part' });
  return found;
}
