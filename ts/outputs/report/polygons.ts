// The input's own polygons, for the page.
import type { Places } from '../regions/places';
import { boxOf, type Position, type Ring, type Shape } from '../regions/shape';
import { packOutlines, type Outlines } from './outlines';

/** Cells across the whole map: a city block is still a polygon on a map of a continent. */
const CELLS = 2 ** 18;
/** About 2 MB of the page, unless the polygons are so many that each needs its few corners. */
const MOST_POINTS = 300_000;
const POINTS_A_POLYGON = 8;
/** A few locations may lie outside their polygon's box. More mean that the two are in different systems. */
const LEAST_SHARE_INSIDE = 0.5;

/** Each place's rings. Nothing, if the fit's coordinates do not lie among the polygons. */
export function packPolygons(shapes: Shape[], { rows, x, y }: Places, onSphere: boolean): Outlines | undefined {
  const ringsAt = rows.map((here, place) => {
    // Rows that repeat a polygon would undo one another under the even-odd rule.
    const polygons =
      here.length > 1
        ? [...new Map(here.flatMap((row) => shapes[row]).map((p) => [String(p), p])).values()]
        : shapes[here[0]];
    return polygons.flat().map((ring): Ring => {
      const [west, , east] = boxOf(ring);
      const turn = onSphere ? 360 * Math.round((x[place] - (west + east) / 2) / 360) : 0;
      return turn ? ring.map(([u, v]) => [u + turn, v]) : ring;
    });
  });
  const boxes = ringsAt.map((rings) => boxOf(rings.flat()));
  const inside = boxes.filter(
    ([west, south, east, north], at) => x[at] >= west && x[at] <= east && y[at] >= south && y[at] <= north,
  );
  if (inside.length < LEAST_SHARE_INSIDE * rows.length) return undefined;
  const corners = boxes.flatMap((box) => [box.slice(0, 2), box.slice(2)] as Position[]);
  return packOutlines(ringsAt, boxOf(corners), CELLS, Math.max(MOST_POINTS, POINTS_A_POLYGON * rows.length));
}
