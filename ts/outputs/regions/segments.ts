// Each segment of each term as a GeoJSON line, which runs between its two locations.
import { range } from '../../geometry/frame';
import type { FitRecord } from '../../model/record';
import { fromYears } from '../../table/dates';
import { Bisectors } from './bisectors';
import { collectionText } from './collection';
import { rounder } from './outlines';
import { boxOf, type Position, type Shape } from './shape';
import { sharedEdges } from './shared-edges';

/** Positions are rounded to about this share of the data's extent, so that lines which meet share their end. */
const PRECISION = 1e-9;
/** Polygons tile the map if this share of the segments' pairs touch. Buildings do not, and go by their locations. */
const LEAST_SHARE_TOUCHING = 0.5;

type Liner = (from: number, to: number) => Position[][];

/** In two where it crosses 180°, as RFC 7946 asks. */
export function cutAt180(line: Position[]): Position[][] {
  const parts = [[line[0]]];
  line.slice(1).forEach(([x, y], at) => {
    const [fromX, fromY] = line[at];
    if (Math.abs(x - fromX) > 180) {
      const side = 180 * Math.sign(fromX);
      const level = fromY + (y - fromY) * ((side - fromX) / (x + 2 * side - fromX) || 0);
      parts[parts.length - 1].push([side, level]);
      parts.push([[-side, level]]);
    }
    parts[parts.length - 1].push([x, y]);
  });
  return parts;
}

const hasLength = (line: Position[]) => line.some(([x, y]) => x !== line[0][0] || y !== line[0][1]);

function cellLiner({ space, x, y }: Pick<FitRecord, 'space' | 'x' | 'y'>, brief = false): Liner {
  const bisectors = new Bisectors(space, x, y);
  const spans = [range(x), range(y)].map(([low, high]) => high - low);
  const [roundX, roundY] = spans.map((span) =>
    rounder(PRECISION * ((space === 'section' ? span : Math.max(...spans)) || 1)),
  );
  return (from, to) => {
    const line = bisectors.between(from, to, brief);
    return (space === 'lonlat' ? cutAt180(line) : [line])
      .map((part) => part.map(([u, v]): Position => [roundX(u), roundY(v)]))
      .filter(hasLength);
  };
}

/** Stands in for a fit's coordinates where those are not the polygons'. */
function middlesOf(record: FitRecord, shapes: Shape[]) {
  const boxes = shapes.map((shape) => boxOf(shape.flat(2)));
  const [x, y] = [0, 1].map((axis) =>
    record.x.map((at, row) => (Number.isNaN(at) ? NaN : (boxes[row][axis] + boxes[row][axis + 2]) / 2)),
  );
  return { space: 'plane' as const, x, y };
}

function polygonLiner(record: FitRecord, shapes: Shape[], inOneSystem: boolean): Liner {
  const shared = new Map<string, Position[][]>();
  for (const { from, to } of record.terms.flatMap((term) => term.segments ?? [])) {
    from.forEach((row, e) => {
      const pair = `${row} ${to[e]}`;
      if (!shared.has(pair)) shared.set(pair, sharedEdges(shapes[row], shapes[to[e]]));
    });
  }
  const tiled = [...shared.values()].filter((lines) => lines.length > 0).length >= LEAST_SHARE_TOUCHING * shared.size;
  // Among tiles, the whole edge of two cells would cut through other polygons.
  const apart = cellLiner(inOneSystem ? record : middlesOf(record, shapes), tiled);
  return (from, to) => {
    const lines = shared.get(`${from} ${to}`) ?? [];
    return tiled && lines.length > 0 ? lines : apart(from, to);
  };
}

/** The property of a line that has a time or depth: a number, a date's text, or null if the line lasts. */
export function timeProperty({ axis }: FitRecord, time: number) {
  if (!axis) return {};
  return { time: Number.isNaN(time) ? null : axis.dates ? fromYears(time) : time };
}

function* featuresOf(record: FitRecord, linesOf: Liner) {
  for (const { name, segments } of record.terms) {
    if (!segments) continue;
    const { from, to, support, jump, time } = segments;
    for (const e of from.keys()) {
      yield {
        properties: {
          term: name,
          support: support[e],
          jump: jump[e],
          from: from[e],
          to: to[e],
          ...timeProperty(record, time[e]),
        },
        // One type throughout, since a GIS makes a layer of each.
        geometry: { type: 'MultiLineString', coordinates: linesOf(from[e], to[e]) },
      };
    }
  }
}

/** As `regionsText`. `inOneSystem` says whether the fit's coordinates are in the polygons' reference system. */
export function segmentsText(record: FitRecord, shapes?: Shape[], crs?: unknown, inOneSystem = true) {
  const linesOf = shapes ? polygonLiner(record, shapes, inOneSystem) : cellLiner(record);
  return collectionText(featuresOf(record, linesOf), crs);
}
