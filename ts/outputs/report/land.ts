// The land around lon/lat data. A page carries only its own part of the world.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import type { Places } from '../regions/places';
import { boxOf, type Box, type Position, type Ring } from '../regions/shape';
import { packOutlines, ringsOf, type Outlines } from './outlines';
import { LEAST_DEGREES_WITH_LAND } from './payload';

/** From the data's middle, in its longest side: enough to fill a frame of any shape that the page chooses. */
const REACH = 1.1;
/** No frame shows much more than once round the globe. */
const MOST_DEGREES_ACROSS = 220;
/** Cells across the land's box: finer than a pixel until the map is enlarged about four times. */
const CELLS = 8192;
/** About 200 kB of the page. */
const MOST_POINTS = 35_000;

/**
 * Points outside move onto the box's edge, which leaves the inside as it was. Of a run along one edge, the ends stay.
 */
function clamped(ring: Ring, turn: number, [west, south, east, north]: Box): Ring {
  const within = (value: number, low: number, high: number) => Math.min(high, Math.max(low, value));
  const moved = ring
    .map(([x, y]): Position => [within(x + turn, west, east), within(y, south, north)])
    // A corner that came twice would count as inside the runs on both its sides.
    .filter(([x, y], at, all) => x !== all[at - 1]?.[0] || y !== all[at - 1][1]);
  const inRun = (at: number, axis: number, edges: number[]) =>
    edges.some((edge) => [at - 1, at, at + 1].every((other) => moved[other]?.[axis] === edge));
  return moved.filter((_, at) => !inRun(at, 0, [west, east]) && !inRun(at, 1, [south, north]));
}

export function landAround({ x, y, aspect = 1 }: Places, polygons?: Outlines): Outlines | undefined {
  const [west, south, east, north] = polygons
    ? boxOf(ringsOf(polygons).flat(2))
    : boxOf(Array.from(x, (at, site) => [at, y[site]]));
  const reach = REACH * Math.max((east - west) * aspect, north - south);
  if (reach < LEAST_DEGREES_WITH_LAND) return undefined;
  const [across, middle, level] = [
    Math.min(MOST_DEGREES_ACROSS, reach / aspect),
    (west + east) / 2,
    (south + north) / 2,
  ];
  // Just past a pole, so that the edge of the box is never drawn as a coast.
  const box: Box = [middle - across, Math.max(-91, level - reach), middle + across, Math.min(91, level + reach)];

  // scripts/coastlines.js writes this file.
  const world = JSON.parse(brotliDecompressSync(readFileSync(join(__dirname, 'land.json.br'))).toString()) as Outlines;
  const rings = ringsOf(world)[0].flatMap((ring) => {
    const [left, bottom, right, top] = boxOf(ring);
    const meets = (turn: number) => left + turn < box[2] && right + turn > box[0] && bottom < box[3] && top > box[1];
    return [-720, -360, 0, 360, 720].filter(meets).map((turn) => clamped(ring, turn, box));
  });
  return packOutlines([rings], box, CELLS, MOST_POINTS);
}
