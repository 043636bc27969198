// What a finished fit's effects add to its rows, and its curves.
import { basisAt } from '../../geometry/basis';
import { gather } from '../../geometry/order';
import { buildKriging } from '../../model/kriged-field';
import type { KrigedField } from '../../model/state';
import { meanAt, meanVarianceAt } from '../../model/terms';
import { addon } from '../../native/addon';
import type { EffectDesign, EffectRows, Handle } from '../../native/operations';
import { call, type Task } from '../../runtime/tasks';
import { pauseAfter, type Steps } from '../../base/steps';
import type { Curve, CurveValues } from '../../prepare/curves';
import { type EffectLayout, effectRows } from '../../prepare/effect-columns';

/** A sample that costs little beside the kriging of every row. */
const LEVERAGE_ROWS = 2048;
const CURVE_POINTS = 101;

/** By sorted row: zᵀu, apart from the zones and the times, which the coefficients hold. */
export function* shiftsOf(
  { perRow, columns, values, centers, timed = 0 }: EffectDesign,
  means: Float64Array,
): Steps<Float64Array> {
  const shifts = new Float64Array(values.length / perRow);
  for (let r = 0; r < shifts.length; r++) {
    for (let at = r * perRow + centers.length + timed; at < (r + 1) * perRow; at++)
      shifts[r] += values[at] * means[columns[at]];
    if (pauseAfter(r)) yield;
  }
  return shifts;
}

/** A fit, ready to krige rows at its own sites. */
interface Fitted {
  field: KrigedField;
  design: EffectDesign;
  points: Float64Array;
  kriging: Handle<'kriging'>;
}

function* krigeAt(
  { field, points: all, kriging }: Fitted,
  sites: Int32Array,
  effects: EffectRows,
  times?: Float64Array,
) {
  const points = Float64Array.from(
    { length: 3 * sites.length },
    (_, at) => all[3 * sites[Math.floor(at / 3)] + (at % 3)],
  );
  return yield* call('krige', { kriging, points, basis: basisAt(field.basis, points), nearest: sites, effects, times });
}

/** The hat matrix's trace, from an even sample of the rows. A site's coefficients alone do not give a row's leverage. */
function* sampledDf(fitted: Fitted, noiseAt: (row: Float64Array) => number): Task<number> {
  const { terms, globals, values, weights, rowStart, times } = fitted.field.rows;
  const { perRow } = fitted.design;
  const counted = Int32Array.from(weights.keys()).filter((r) => weights[r] > 0);
  const size = Math.min(LEVERAGE_ROWS, counted.length);
  const rows = Int32Array.from({ length: size }, (_, i) => counted[Math.floor(((i + 0.5) * counted.length) / size)]);
  let site = 0;
  const sites = rows.map((r) => {
    while (rowStart[site + 1] <= r) site++;
    return site;
  });
  const entries = Int32Array.from(
    { length: size * perRow },
    (_, at) => rows[Math.floor(at / perRow)] * perRow + (at % perRow),
  );
  const columns = entries.map((at) => fitted.design.columns[at]);
  const found = yield* krigeAt(
    fitted,
    sites,
    { perRow, columns, values: gather(fitted.design.values, entries) },
    times && gather(times, rows),
  );
  const width = terms + globals + 1;
  const leverages = Array.from(rows, (r, i) => {
    const row = values.subarray(r * width, (r + 1) * width);
    return Math.min(1, (weights[r] * meanVarianceAt(found, i, terms, row)) / noiseAt(row));
  });
  return (leverages.reduce((sum, leverage) => sum + leverage) * counted.length) / size;
}

/** The curve about the covariate's mean. It includes the covariate's slope if that is one everywhere. */
function* curveValues(fitted: Fitted, layout: EffectLayout, curve: Curve): Task<CurveValues> {
  const { terms, globals } = fitted.field.rows;
  const { knots, column, mean } = curve;
  const step = (knots[knots.length - 1] - knots[0]) / (CURVE_POINTS - 1);
  const x = Float64Array.from({ length: CURVE_POINTS }, (_, i) => knots[0] + i * step);
  const rowWith = (value: number) => new Float64Array(terms + globals).fill(value, column, column + 1);
  const codes = layout.levels.map(() => new Float64Array(CURVE_POINTS));
  const effects = yield* effectRows(layout, CURVE_POINTS, (i) => rowWith(x[i]), {
    codes,
    times: layout.axis && new Float64Array(CURVE_POINTS).fill(layout.axis.knots[0]),
  });
  const later = layout.curves.slice(layout.curves.indexOf(curve));
  const first = effects.perRow - later.reduce((sum, { levels }) => sum + levels.length, 0);
  const isOwn = (entry: number) => entry >= first && entry < first + curve.levels.length;
  const values = effects.values.map((value, at) => (isOwn(at % effects.perRow) ? value : 0));
  const found = yield* krigeAt(
    fitted,
    new Int32Array(CURVE_POINTS),
    { ...effects, values },
    layout.axis && new Float64Array(CURVE_POINTS),
  );
  const lineAt = (i: number) => rowWith(column < terms ? 0 : x[i] - mean);
  return {
    x,
    effect: x.map((_, i) => meanAt(found, i, terms, lineAt(i), 0)),
    standardErrors: x.map((_, i) => Math.sqrt(meanVarianceAt(found, i, terms, lineAt(i)))),
  };
}

export function* dfAndCurves(
  field: KrigedField,
  points: Float64Array,
  layout: EffectLayout,
  noiseAt: (row: Float64Array) => number,
): Task<{ df: number; curves: CurveValues[] }> {
  const fitted = { field, points, design: field.rows.effects!, kriging: yield* buildKriging(field, points) };
  const df = yield* sampledDf(fitted, noiseAt);
  const curves: CurveValues[] = [];
  for (const curve of layout.curves) curves.push(yield* curveValues(fitted, layout, curve));
  addon().release(fitted.kriging);
  return { df, curves };
}
