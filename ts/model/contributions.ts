// What each part of a model adds to a row's link.
import type { Steps } from '../base/steps';
import type { Design } from '../design/design';
import { effectRows, timedEntries } from '../prepare/effect-columns';
import { unitOf } from './kriged-record';
import type { ModelState } from './state';
import { type TermValues, workingColumns } from './terms';

type Part = [name: string, values: Float64Array];

/** The third axis, and then each group, shock and curve. Zones are a part of the coefficients. */
function* effectParts(state: ModelState, design: Design, rowAt: (row: number) => Float64Array): Steps<Part[]> {
  const { extension, encoding } = state;
  if (extension.kind !== 'kriged' || !extension.effects) return [];
  const { plan, means } = extension.effects;
  const { terms } = workingColumns(state);
  const nameOf = (column: number) => terms.find((term) => term.column === column)!.name;
  const runs: (readonly [name: string, entries: number])[] = [
    ...(encoding.axis ? [[`${encoding.axis.kind}(${encoding.axis.name})`, timedEntries(plan)] as const] : []),
    ...(encoding.groups ?? []).map(({ name }) => [`group(${name})`, 1] as const),
    ...plan.shocks.map(({ column }) => [`shocks(${nameOf(column)})`, 1] as const),
    ...plan.curves.map(({ column, levels }) => [`curve(${nameOf(column)})`, levels.length] as const),
  ];
  const { perRow, columns, values } = yield* effectRows(plan, design.rows.length, rowAt, design);
  const unit = unitOf(state, 0);
  let end = plan.centers.length;
  return runs.map(([name, entries]) => {
    const first = (end += entries) - entries;
    const sums = design.x.map((_, row) => {
      let total = 0;
      for (let at = row * perRow + first; at < row * perRow + end; at++) total += values[at] * means[columns[at]];
      return unit * total;
    });
    return [name, sums];
  });
}

/** `lifts` raise an amount to its expected value. */
export function* contributionsOf(
  state: ModelState,
  design: Design,
  { rowAt, lifts }: { rowAt: (row: number) => Float64Array; lifts?: Float64Array },
  terms: TermValues[],
): Steps<Record<string, Float64Array>> {
  const { counting, axis } = state.encoding;
  const effects = yield* effectParts(state, design, rowAt);
  const parts = terms.map(({ name, coefficients }, j): Part => [
    name,
    coefficients.map((b, i) => b * design.columns[j][i]),
  ]);
  // The intercept's coefficient includes the time's effect.
  if (axis) parts[0][1] = parts[0][1].map((level, i) => level - effects[0][1][i]);
  parts.push(...effects);
  if (design.sizes && counting?.family !== 'binomial')
    parts.push([`exposure(${counting?.size})`, design.sizes.map(Math.log)]);
  if (lifts) parts.push(['lift', lifts]);
  if (state.nonNegative)
    parts.push(['floor', design.x.map((_, i) => Math.max(0, -parts.reduce((sum, [, values]) => sum + values[i], 0)))]);
  // A column may be named as one of the other parts is.
  const named = new Map<string, Float64Array>();
  for (const [name, values] of parts) named.set(name, named.get(name)?.map((value, i) => value + values[i]) ?? values);
  return Object.fromEntries(named);
}
