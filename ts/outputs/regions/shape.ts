// Polygons as GeoJSON nests them. Both Node and the browser read this file.
export type Position = [number, number];
export type Ring = Position[];
/** Polygons, each an outer ring and then its holes. */
export type Shape = Ring[][];
export type Box = [west: number, south: number, east: number, north: number];

export function boxOf(ring: Ring): Box {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of ring) {
    [box[0], box[2]] = [Math.min(box[0], x), Math.max(box[2], x)];
    [box[1], box[3]] = [Math.min(box[1], y), Math.max(box[3], y)];
  }
  return box;
}
