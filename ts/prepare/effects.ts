// The effects' columns for the rows of a fit.
import { ScvcError } from '../base/errors';
import type { Steps } from '../base/steps';
import { show } from '../base/wording';
import { type Grouping, groupingsOf } from '../design/groupings';
import type { AxisPlan } from './axis';
import { curveOf } from './curves';
import { blocksOf, effectRows, type Labelled, timedEntries } from './effect-columns';
import type { Prepared, Request } from './prepared';
import { moments } from './standardize';

type Rows = Pick<Prepared, 'values' | 'weights' | 'rowStart' | 'inputRow' | 'terms' | 'globals' | 'contiguity'>;

function zonesBySite({ name, levels }: Grouping, codes: Float64Array, { rowStart, inputRow }: Rows): Int32Array {
  return rowStart.subarray(0, -1).map((first, site) => {
    for (let r = first + 1; r < rowStart[site + 1]; r++) {
      if (codes[r] === codes[first]) continue;
      throw new ScvcError(
        'INVALID_VALUE',
        `Column ${show(name)}: rows ${inputRow[first]} and ${inputRow[r]} share a location, but lie in the zones ` +
          `${show(levels[codes[first]])} and ${show(levels[codes[r]])}. If the column is not of areas, list it in 'groups'.`,
      );
    }
    return codes[first];
  });
}

/** Pairs of zones that hold neighbouring sites, the lower first and in order. */
function touchingZones(zoneOf: Int32Array, zones: number, pairs: Int32Array): Int32Array {
  const keys = new Set<number>();
  for (let e = 0; e < pairs.length; e += 2) {
    const [a, b] = [zoneOf[pairs[e]], zoneOf[pairs[e + 1]]];
    if (a !== b) keys.add(Math.min(a, b) * zones + Math.max(a, b));
  }
  return Int32Array.from([...keys].sort((a, b) => a - b).flatMap((key) => [Math.floor(key / zones), key % zones]));
}

/** The labels are by sorted row. */
export function* effectsOf(
  { encoding }: Request,
  data: Rows,
  labels: Labelled,
  axis?: AxisPlan,
): Steps<Prepared['effects']> {
  const { zones, curves = [] } = encoding;
  const { codes } = labels;
  if (codes.length + curves.length === 0 && !axis) return undefined;
  const { values, weights } = data;
  const names = [...data.terms, ...data.globals];
  const width = names.length + 1;
  const columnOf = (j: number) => weights.map((_, r) => values[r * width + j]);
  const curveFor = (name: string) => {
    const curve = curveOf(names.indexOf(name), columnOf(names.indexOf(name)), weights);
    if (curve) return curve;
    throw new ScvcError('COLLINEAR', `Column ${show(name)} has only two values, and a curve needs three.`);
  };
  const plan = {
    centers: Float64Array.from(zones ? data.terms : [], (_, k) => (k === 0 ? 0 : moments(columnOf(k), weights).mean)),
    levels: groupingsOf(encoding).map(({ levels }) => levels.length + 1),
    curves: curves.map(curveFor),
    ...(axis && { axis }),
  };
  const touching = zones
    ? touchingZones(zonesBySite(zones, codes[0], data), zones.levels.length, data.contiguity.pairs)
    : new Int32Array(0);
  const rows = yield* effectRows(plan, weights.length, (r) => values.subarray(r * width, (r + 1) * width), labels);
  return {
    plan,
    design: {
      ...rows,
      blockOf: blocksOf(plan),
      centers: plan.centers,
      touching,
      ...(axis && { timed: timedEntries(plan) }),
    },
  };
}
