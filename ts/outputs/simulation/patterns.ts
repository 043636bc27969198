import { planarTree } from '../../geometry/planar-tree';
import { absorbPieces, type Keep, largestOfEachRegion, threeRowsOrMore } from './pieces';
import type { Pattern } from './types';

/** Locations in the unit square, their spanning tree, and each coefficient's regions, 1 to 4. */
export interface Layout {
  readonly s1: Float64Array;
  readonly s2: Float64Array;
  readonly tree: Int32Array;
  readonly intercept: Int32Array;
  readonly slope: Int32Array;
}

/** The borders are the lines s₂ = s₁ + offset. */
const OFFSETS = [0.5, 0, -0.5];
/** A draw of MST-equal is good enough once its tree moves at most this share of the rows to another region. */
const MOVED_SHARE = 0.03;
const MOST_DRAWS = 100;

/**
 *     slope       intercept
 *     1 1 2 2     1 1 1 1
 *     1 2 2 3     1 2 1 3
 *     2 2 3 3     2 2 3 3
 *     2 3 3 4     2 3 3 4
 */
export function bandedLayout(s1: Float64Array, s2: Float64Array): Layout {
  const slope = new Int32Array(s1.length).map((_, i) =>
    OFFSETS.reduce((band, offset) => (s2[i] > s1[i] + offset ? band : band + 1), 1),
  );
  const intercept = slope.map((band, i) => (band === 2 && !(s1[i] < 0.5 && s2[i] < 0.7) ? 1 : band));
  return { s1, s2, tree: planarTree(s1, s2), intercept, slope };
}

/** Section S4 of the paper's supplement. */
export function drawLayout(pattern: Pattern, n: number, uniform: () => number): Layout {
  if (pattern === 'no-gap') return drawWithGap(0, n, uniform);
  if (pattern === 'mst-unequal') return suitTree(drawWithGap(0.01, n, uniform), threeRowsOrMore).layout;

  // The gap alone seldom leaves every region whole, so take a draw in which it nearly does, and move the rest.
  const draw = () => suitTree(drawWithGap(0.02, n, uniform), largestOfEachRegion);
  let best = draw();
  for (let draws = 1; draws < MOST_DRAWS && best.moved > MOVED_SHARE * n; draws++) {
    const next = draw();
    if (next.moved < best.moved) best = next;
  }
  return best.layout;
}

function drawWithGap(gap: number, n: number, uniform: () => number): Layout {
  const s1 = new Float64Array(n);
  const s2 = new Float64Array(n);
  for (let i = 0; i < n;) {
    const x = (s1[i] = uniform());
    const y = (s2[i] = uniform());
    if (OFFSETS.every((offset) => Math.abs(y - x - offset) >= gap * Math.SQRT2)) i++;
  }
  return bandedLayout(s1, s2);
}

function suitTree(drawn: Layout, keep: Keep): { layout: Layout; moved: number } {
  const intercept = absorbPieces(drawn.tree, drawn.intercept, keep);
  const slope = absorbPieces(drawn.tree, drawn.slope, keep);
  const moved = slope.filter((_, i) => slope[i] !== drawn.slope[i] || intercept[i] !== drawn.intercept[i]).length;
  return { layout: { ...drawn, intercept, slope }, moved };
}
