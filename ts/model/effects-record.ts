// A model's zones, groups, curves and third axis, in the user's units.
import type { Zones } from '../base/types';
import { visitsOf } from '../geometry/sites';
import { moments } from '../prepare/standardize';
import { unitOf } from './kriged-record';
import type { FitRecord } from './record';
import { adjustForFalseDiscoveries, chanceOfGain, twoSidedTail } from './significance';
import type { KrigedExtension, ModelState } from './state';
import { workingColumns } from './terms';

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
  const borders = Array.from(jumps, (jump, e) =>
    Object.freeze({
      zones: Object.freeze([levels[touching[2 * e]], levels[touching[2 * e + 1]]] as const),
      jump: unit * jump,
      standardError: unit * errors[e],
      pValue: adjusted[e],
    }),
  );
  const pValue = chanceOfGain(effects.gains[term]);
  return Object.freeze({ sd: unit * effects.deviations[term], pValue, borders: Object.freeze(borders) });
}

function axisRecord(state: ModelState, { effects, rows }: KrigedExtension): Pick<FitRecord, 'axis'> {
  const { encoding, visitOfRow } = state;
  if (!encoding.axis || !visitOfRow || !effects?.plan.axis || !rows.effects || !rows.times) return {};
  const { perRow, columns, values, centers, blockOf, timed = 0 } = rows.effects;
  const { firsts, lasts } = effects.plan.axis;
  // Where each visit's entry of its level stands. Those of the trend follow it.
  const entries = visitsOf(rows.rowStart, rows.times)
    .subarray(0, -1)
    .map((r) => r * perRow + centers.length);
  const block = blockOf[columns[entries[0]]];
  const firstLevel = blockOf.indexOf(block);
  const trend = Float64Array.from(entries, (first) => {
    let total = 0;
    for (let at = first + 1; at < first + timed; at++) total += values[at] * effects.means[columns[at]];
    return total;
  });
  return {
    axis: {
      ...encoding.axis,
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
): Pick<FitRecord, 'zones' | 'groups' | 'curves' | 'axis'> {
  const { effects, rows } = extension;
  if (!effects || !rows.effects) return {};
  const { zones, groups, curves, covariates } = state.encoding;
  const { perRow, columns, centers } = rows.effects;
  const { p } = workingColumns(state);
  const unit = unitOf(state, 0);
  return {
    ...axisRecord(state, extension),
    ...(zones && {
      zones: {
        ...zones,
        ofRow: state.siteOfRow.map((site) => (site < 0 ? -1 : columns[rows.rowStart[site] * perRow] / p)),
        shifts: Array.from(centers, (_, k) =>
          Float64Array.from(zones.levels, (_, zone) => unitOf(state, k) * effects.means[zone * p + k]),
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
    ...(curves && {
      curves: curves.map((name, c) => {
        const { x, effect, standardErrors } = effects.curves[c];
        const scale = state.scaling.scales[effects.plan.curves[c].column];
        const center = covariates.find((covariate) => covariate.name === name)?.center ?? 0;
        return Object.freeze({
          name,
          x: x.map((value) => center + scale * value),
          effect: effect.map((value) => unit * value),
          standardErrors: standardErrors.map((value) => unit * value),
        });
      }),
    }),
  };
}
