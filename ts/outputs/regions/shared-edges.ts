// Where two rows' polygons touch.
import type { Position, Shape } from './shape';

const edgeKey = (from: Position, to: Position) => `${from[0]} ${from[1]} ${to[0]} ${to[1]}`;

/** The runs of edges that both shapes have, corner for corner, whichever way they wind. */
export function sharedEdges(shape: Shape, other: Shape): Position[][] {
  const theirs = new Set(other.flat().flatMap((ring) => ring.slice(1).map((to, at) => edgeKey(ring[at], to))));
  const lines: Position[][] = [];
  for (const ring of shape.flat()) {
    let line: Position[] | undefined;
    ring.slice(1).forEach((to, at) => {
      const from = ring[at];
      if (from[0] === to[0] && from[1] === to[1]) return;
      if (!theirs.has(edgeKey(to, from)) && !theirs.has(edgeKey(from, to))) line = undefined;
      else if (line) line.push([to[0], to[1]]);
      else lines.push((line = [from, to].map(([x, y]): Position => [x, y])));
    });
  }
  return lines;
}
