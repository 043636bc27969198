// Rings as short lists of whole numbers. Both Node and the browser read this file.
import type { Box, Position, Ring } from '../regions/shape';

export interface Outlines {
  origin: Position;
  step: Position;
  /** Each shape's rings, to be filled by the even-odd rule. A ring is its moves dx, dy, dx, dy, … from the origin. */
  shapes: number[][][];
}

/** A point is placed this much more finely than points are kept apart, so that lines do not look like stairs. */
export const SUBSTEPS = 8;

export function ringsOf({ origin, step, shapes }: Outlines): Ring[][] {
  const decode = (moves: number[]) => {
    let [x, y] = [0, 0];
    return Array.from({ length: moves.length / 2 }, (_, at): Position => {
      [x, y] = [x + moves[2 * at], y + moves[2 * at + 1]];
      return [origin[0] + x * step[0], origin[1] + y * step[1]];
    });
  };
  return shapes.map((rings) => rings.map(decode));
}

/** The first point seen in each of `cells` × `cells` stands for the rest, so neighbours still share their edge. */
function thinned(shapes: Ring[][], [west, south, east, north]: Box, cells: number): Outlines {
  const step = [east - west, north - south].map((side) => (side || 1) / cells / SUBSTEPS) as Position;
  const standIns = new Map<number, Position>();
  const encode = (ring: Ring) => {
    const moves: number[] = [];
    let last: Position = [0, 0];
    for (const [x, y] of ring) {
      const own: Position = [Math.round((x - west) / step[0]), Math.round((y - south) / step[1])];
      const cell = Math.floor(own[0] / SUBSTEPS) * (cells + 1) + Math.floor(own[1] / SUBSTEPS);
      const point = standIns.get(cell) ?? own;
      if (point === own) standIns.set(cell, own);
      if (point !== last) moves.push(point[0] - last[0], point[1] - last[1]);
      last = point;
    }
    return moves;
  };
  const hasArea = (moves: number[]) => moves.length >= 6;
  return { origin: [west, south], step, shapes: shapes.map((rings) => rings.map(encode).filter(hasArea)) };
}

/**
 * The shapes inside `box`, told apart to one part in `cells` of it, or less finely until about `most` points remain.
 */
export function packOutlines(shapes: Ring[][], box: Box, cells: number, most: number): Outlines {
  const outlines = thinned(shapes, box, cells);
  const points = outlines.shapes.flat().reduce((sum, moves) => sum + moves.length / 2, 0);
  // The next pass starts from this one's result, which is smaller than the input.
  return points > most ? packOutlines(ringsOf(outlines), box, Math.ceil(cells / 2), most) : outlines;
}
