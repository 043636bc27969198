// The points at which a fit's curves are reported.
import type { Steps } from '../../base/steps';
import type { Probes } from '../../native/default-operations';
import type { Curve, CurveValues } from '../../prepare/curves';
import { type EffectPlan, effectRows } from '../../prepare/effect-columns';
import type { Prepared } from '../../prepare/prepared';

const POINTS = 101;

const pointsOf = ({ knots }: Curve) =>
  Float64Array.from({ length: POINTS }, (_, i) => knots[0] + i * ((knots[knots.length - 1] - knots[0]) / (POINTS - 1)));

/** Each curve about its covariate's mean. It includes the covariate's slope if that is one everywhere. */
export function* probesOf({ terms, globals }: Prepared, plan: EffectPlan): Steps<Probes | undefined> {
  const { curves, ranks, axis } = plan;
  if (curves.length === 0) return undefined;
  const width = terms.length + globals.length;
  const x = curves.flatMap((curve) => [...pointsOf(curve)]);
  const curveAt = (probe: number) => curves[Math.floor(probe / POINTS)];
  const effects = yield* effectRows(plan, x.length, (probe) => new Float64Array(width).fill(x[probe]), {
    codes: ranks.map(() => new Float64Array(x.length)),
    times: axis && new Float64Array(x.length).fill(axis.knots[0]),
  });
  const rows = new Float64Array(width * x.length);
  x.forEach((value, probe) => {
    const curve = curveAt(probe);
    if (curve.column >= terms.length) rows[probe * width + curve.column] = value - curve.mean;
    // The curves' entries come last in a row. All but this one's are blanked.
    const later = curves.slice(curves.indexOf(curve)).reduce((sum, each) => sum + each.levels.length, 0);
    const own = effects.values.subarray(probe * effects.perRow, (probe + 1) * effects.perRow);
    own.fill(0, 0, own.length - later).fill(0, own.length - later + curve.levels.length);
  });
  return { rows, effects };
}

export function curveValues({ curves }: EffectPlan, means: Float64Array, variances: Float64Array): CurveValues[] {
  return curves.map((curve, c) => ({
    x: pointsOf(curve),
    effect: means.slice(c * POINTS, (c + 1) * POINTS),
    standardErrors: variances.slice(c * POINTS, (c + 1) * POINTS).map(Math.sqrt),
  }));
}
