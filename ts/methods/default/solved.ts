// What a fresh fit and a refit have in common.
import { runSteps } from '../../base/steps';
import { liftOf } from '../../families/amounts';
import { overNoise } from '../../model/kriged-extension';
import { unitOf } from '../../model/kriged-record';
import type { KrigedExtension } from '../../model/state';
import { clusterCount } from '../../model/terms';
import type { KrigedFits, Solved } from '../../native/default-operations';
import type { Prepared } from '../../prepare/prepared';
import { withPower } from '../../prepare/responses';
import { observationsOf } from '../common/method';
import { curveValues, probesOf } from './curve-points';
import { leftOutOf } from './left-out';

export const hasBorders = ({ surfaces }: KrigedFits) => surfaces[0].labels.some((labels) => clusterCount(labels) > 1);

export function fitnessOf(data: Prepared, { misfit, borders }: Solved) {
  const named = borders.map(({ term, first, second, jump, standardError }) => {
    const unit = unitOf(data, term);
    return { term: data.terms[term], first, second, jump: unit * jump, standardError: unit * standardError };
  });
  return { rows: data.observations, misfit, borders: named };
}

/** What the core is told of the rows, beside their problem. */
export async function questionsOf(data: Prepared, followGraph: boolean, signal: AbortSignal) {
  return {
    points: data.points,
    graph: data.contiguity,
    followGraph,
    probes: data.effects && (await runSteps(probesOf(data, data.effects.plan), signal)),
    ...(data.glm ? { glm: data.glm } : { factors: data.factors.codes }),
  };
}

type Searched = Pick<
  KrigedExtension,
  'neighbors' | 'ballot' | 'labels' | 'support' | 'segments' | 'variation' | 'fitness'
>;

export function solvedEstimate(data: Prepared, followGraph: boolean, found: Solved, searched: Searched) {
  const { fits, extent, sparseness, borders, noise, df, bic, overdispersion } = found;
  const extension: KrigedExtension = {
    kind: 'kriged',
    basis: data.basis,
    rows: observationsOf({ ...data, ...found.working }),
    ...(followGraph && { paths: data.graph }),
    ...(data.effects &&
      found.effects && {
        effects: {
          ...found.effects,
          plan: data.effects.plan,
          curves: curveValues(data.effects.plan, found.probeMeans, found.probeVariances),
        },
      }),
    ...{ fits, extent, sparseness, borders, ...searched },
  };
  const powered = withPower(data, found.power);
  return {
    ...{ extension, df, noise, overdispersion, bic },
    coefficients: overNoise(found.estimates, noise),
    shifts: data.glm?.power
      ? found.variances.map((variance, r) => liftOf(variance) + (found.shifts[r] ?? 0))
      : found.shifts,
    power: powered.glm?.power,
    baseline: data.effects && found.baseline,
    errorScale: data.glm ? undefined : { ...found.errorScale, dummies: data.factors.dummies },
    leftOut: leftOutOf(powered, found),
  };
}
