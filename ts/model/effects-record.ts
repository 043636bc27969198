// A model's zones, groups, curves and third axis, in the user's units.
import type { Zones } from '../base/types';
import { range } from '../geometry/frame';
import { visitsOf } from '../geometry/sites';
import { axisBlocks, harmonicsAt } from '../prepare/axis';
import { blockStarts } from '../prepare/effect-columns';
import { moments } from '../prepare/standardize';
import { unitOf } from './kriged-record';
import type { FitRecord } from './record';
import { adjustForFalseDiscoveries, chanceOfGain, twoSidedTail } from './significance';
import type { KrigedExtension, ModelState } from './state';
import { workingColumns } from './terms';

const DAYS = 365;

function inverseOf(ranks: Int32Array): Int32Array {
  const levelAt = ranks.slice();
  ranks.forEach((rank, level) => (levelAt[rank] = level));
  return levelAt;
}

/** Of one varying term. */
export function zonesOf(
  state: ModelState,
  { effects, rows, labels }: KrigedExtension,
  term: number,
): Zones | undefined {
  const levels = state.encoding.zones?.levels;
  if (!levels || !effects || !rows.effects) return undefined;
  const { touching } = rows.effects;
  const unit = unitOf(state, term);
  const own = (values: Float64Array) => values.filter((_, at) => at % labels.length === term);
  const [jumps, errors] = [own(effects.jumps), own(effects.standardErrors)];
  const adjusted = adjustForFalseDiscoveries(
    jumps.map((jump, e) => (errors[e] > 0 ? twoSidedTail((jump / errors[e]) ** 2) : 1)),
  );
  const levelAt = inverseOf(effects.plan.ranks[0]);
  const borders = Array.from(jumps, (_, e) => ({ e, from: levelAt[touching[2 * e]], to: levelAt[touching[2 * e + 1]] }))
    .map(({ e, from, to }) => ({ e, sign: Math.sign(to - from), from: Math.min(from, to), to: Math.max(from, to) }))
    .sort((a, b) => a.from - b.from || a.to - b.to)
    .map(({ e, sign, from, to }) =>
      Object.freeze({
        zones: Object.freeze([levels[from], levels[to]] as const),
        jump: sign * unit * jumps[e],
        standardError: unit * errors[e],
        pValue: adjusted[e],
      }),
    );
  const pValue = chanceOfGain(effects.gains[term]);
  return Object.freeze({ sd: unit * effects.deviations[term], pValue, borders: Object.freeze(borders) });
}

/** Gives what the cycle, if there is one, adds at a time. Its columns are the last. */
export const cycleOf =
  (state: ModelState, { effects }: KrigedExtension) =>
  (time: number): number =>
    effects?.plan.axis?.cycle
      ? unitOf(state, 0) *
        harmonicsAt(time).reduce(
          (sum, value, j, all) => sum + value * effects.means[effects.means.length - all.length + j],
          0,
        )
      : 0;

function axisRecord(state: ModelState, extension: KrigedExtension): Pick<FitRecord, 'axis' | 'season'> {
  const { effects, rows } = extension;
  const { encoding, visitOfRow } = state;
  if (!encoding.axis || !visitOfRow || !effects?.plan.axis || !rows.effects || !rows.times) return {};
  const { perRow, columns, values, centers, blockOf, timed = 0 } = rows.effects;
  const { firsts, lasts, cycle } = effects.plan.axis;
  const harmonics = cycle ? harmonicsAt(0).length : 0;
  // Where each visit's entry of its level stands. Those of the trend follow it.
  const entries = visitsOf(rows.rowStart, rows.times)
    .subarray(0, -1)
    .map((r) => r * perRow + centers.length);
  const firstLevel = blockOf.length - axisBlocks(effects.plan.axis).reduce((sum, size) => sum + size);
  // That of the unseen times, as an empty level has another.
  const block = blockOf[firstLevel + firsts.length];
  const trend = Float64Array.from(entries, (first) => {
    let total = 0;
    for (let at = first + 1; at < first + timed - harmonics; at++) total += values[at] * effects.means[columns[at]];
    return total;
  });
  const cycleAt = cycleOf(state, extension);
  const days = Float64Array.from({ length: cycle ? DAYS : 0 }, (_, day) => cycleAt((day + 0.5) / DAYS));
  const [low, high] = range(days);
  const shareAt = (value: number) => (days.indexOf(value) + 0.5) / DAYS;
  return {
    ...(cycle && { season: days }),
    axis: {
      ...encoding.axis,
      ...(cycle && { swing: { size: high - low, lowest: shareAt(low), highest: shareAt(high) } }),
      firsts,
      lasts,
      ofRow: visitOfRow.map((visit) => (visit < 0 ? -1 : columns[entries[visit]] - firstLevel)),
      levelDeviation: unitOf(state, 0) * effects.deviations[block],
      trendDeviation: unitOf(state, 0) * moments(trend, trend.slice().fill(1)).deviation,
    },
  };
}

export function effectRecords(
  state: ModelState,
  extension: KrigedExtension,
): Pick<FitRecord, 'zones' | 'groups' | 'shocks' | 'shifts' | 'curves' | 'axis' | 'season'> {
  const { effects, rows } = extension;
  if (!effects || !rows.effects) return {};
  const { zones, groups, covariates } = state.encoding;
  const { ranks, shocks, curves } = effects.plan;
  const levelAt = zones ? inverseOf(ranks[0]) : [];
  const { perRow, columns, centers } = rows.effects;
  const { p, terms } = workingColumns(state);
  const nameOf = (column: number) => terms.find((term) => term.column === column)!.name;
  const unit = unitOf(state, 0);
  const inOwnUnit = (column: number, values: Float64Array) => {
    const center =
      (covariates.find(({ name }) => name === nameOf(column))?.center ?? 0) + (state.scaling.origins?.[column] ?? 0);
    return values.map((value) => center + state.scaling.scales[column] * value);
  };
  // The groups' blocks follow the zones', and the shocks' follow those.
  const starts = blockStarts(effects.plan).slice(zones ? 1 : 0);
  const shifts = [
    ...(groups ?? []).map(({ name, levels }, g) => ({
      name,
      levels,
      effects: Float64Array.from(
        levels,
        (_, level) => unit * effects.means[starts[g] + ranks[g + (zones ? 1 : 0)][level]],
      ),
    })),
    ...shocks.map(({ column, values }, s) => ({
      name: nameOf(column),
      levels: inOwnUnit(column, values),
      effects: values.map((_, level) => unit * effects.means[starts[(groups?.length ?? 0) + s] + level]),
    })),
  ];
  return {
    ...axisRecord(state, extension),
    shifts,
    ...(zones && {
      zones: {
        ...zones,
        ofRow: state.siteOfRow.map((site) => (site < 0 ? -1 : levelAt[columns[rows.rowStart[site] * perRow] / p])),
        shifts: Array.from(centers, (_, k) =>
          Float64Array.from(zones.levels, (_, zone) => unitOf(state, k) * effects.means[ranks[0][zone] * p + k]),
        ),
      },
    }),
    ...(groups && {
      groups: groups.map(({ name, levels }, g) => ({
        name,
        levels: levels.length,
        sd: unit * effects.deviations[centers.length + g],
      })),
    }),
    ...(shocks.length > 0 && {
      shocks: shocks.map(({ column, values }, s) => ({
        name: nameOf(column),
        values: values.length,
        sd: unit * effects.deviations[centers.length + (groups?.length ?? 0) + s],
      })),
    }),
    ...(curves.length > 0 && {
      curves: curves.map(({ column }, c) => {
        const name = nameOf(column);
        const { x, effect, standardErrors } = effects.curves[c];
        return Object.freeze({
          name,
          x: inOwnUnit(column, x),
          effect: effect.map((value) => unit * value),
          standardErrors: standardErrors.map((value) => unit * value),
        });
      }),
    }),
  };
}
