export interface Box {
  lower: number[];
  upper: number[];
}

export const clampTo = ({ lower, upper }: Box, point: number[]) =>
  point.map((value, i) => Math.min(upper[i], Math.max(lower[i], value)));

/** Scores a batch of points, perhaps at once. Infinity marks a point that cannot be used. */
export type Objective = (points: number[][]) => Promise<number[]>;

interface Vertex {
  point: number[];
  score: number;
}

export interface Stopping {
  evaluations: number;
  /** Stops once the simplex is this narrow along every axis. */
  width: number;
}

/** Scores that differ by rounding alone tie, so that the search takes the same path in any units. */
export const better = (a: number, b: number) => a < b - 1e-6;

/** Minimises within a box, from a start and one step along each axis. */
export async function nelderMead(objective: Objective, start: number[], steps: number[], box: Box, stop: Stopping) {
  let used = 0;
  const visit = async (points: number[][]): Promise<Vertex[]> => {
    used += points.length;
    const inside = points.map((point) => clampTo(box, point));
    return (await objective(inside)).map((score, i) => ({ point: inside[i], score }));
  };
  const between = (from: number[], to: number[], share: number) =>
    from.map((value, i) => value + share * (to[i] - value));
  const stepped = steps.map((step, i) => {
    const fits = start[i] + step >= box.lower[i] && start[i] + step <= box.upper[i];
    return start.with(i, start[i] + (fits ? step : -step));
  });
  let simplex = await visit([start, ...stepped]);

  for (;;) {
    simplex.sort((a, b) => Number(better(b.score, a.score)) - Number(better(a.score, b.score)));
    const [best, worst, kept] = [simplex[0], simplex[start.length], simplex.slice(0, -1)];
    const narrow = simplex.every(({ point }) =>
      point.every((value, i) => Math.abs(value - best.point[i]) < stop.width),
    );
    if (narrow || used >= stop.evaluations) return best.point;

    const centroid = start.map((_, i) => kept.reduce((sum, { point }) => sum + point[i], 0) / kept.length);
    const along = async (share: number) => (await visit([between(centroid, worst.point, share)]))[0];
    let next = await along(-1);
    if (better(next.score, best.score)) {
      const expanded = await along(-2);
      if (better(expanded.score, next.score)) next = expanded;
    } else if (!better(next.score, kept[kept.length - 1].score)) {
      const contracted = await along(better(next.score, worst.score) ? -0.5 : 0.5);
      if (!better(contracted.score, Math.min(next.score, worst.score))) {
        simplex = [best, ...(await visit(simplex.slice(1).map(({ point }) => between(best.point, point, 0.5))))];
        continue;
      }
      next = contracted;
    }
    simplex = [...kept, next];
  }
}

/** The best point of a grid; the earliest, among ties. */
export async function bestOf(objective: Objective, grid: number[][]): Promise<number[]> {
  const scores = await objective(grid);
  return grid[scores.reduce((best, score, i) => (better(score, scores[best]) ? i : best), 0)];
}
