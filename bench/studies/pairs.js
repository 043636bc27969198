// A fit's borders against known regions, counted over pairs of neighbouring rows.
const CANDIDATES = 8;
const SURE = 0.8;
/** The least support in each band. */
const BANDS = [0, 0.1, 0.25, 0.5, SURE];
const TIE = 1 + 1e-9;

/** Gabriel's graph among each row's eight nearest: no other of them lies in the disc that has the pair as diameter. */
function neighbors(xs, ys) {
  const square = (a, b) => (xs[a] - xs[b]) ** 2 + (ys[a] - ys[b]) ** 2;
  const found = new Map();
  for (let row = 0; row < xs.length; row++) {
    const nearest = [];
    for (let other = 0; other < xs.length; other++) {
      const distance = square(row, other);
      if (distance === 0 || distance >= nearest[CANDIDATES - 1]?.distance) continue;
      nearest.splice(nearest.findLastIndex((each) => each.distance <= distance) + 1, 0, { other, distance });
      nearest.length = Math.min(nearest.length, CANDIDATES);
    }
    for (const end of nearest) {
      const within = (third) => third !== end && third.distance + square(third.other, end.other) <= TIE * end.distance;
      if (!nearest.some(within)) found.set(keyOf(row, end.other), { ends: [row, end.other], support: 0 });
    }
  }
  return found;
}

const keyOf = (a, b) => (a < b ? `${a},${b}` : `${b},${a}`);
const countOf = (pairs, holds) => pairs.filter(holds).length;

/** The mean, over the true pairs, of the precision among all that have at least their support. */
function averagePrecision(pairs) {
  const precisions = new Map();
  for (const { support, isTrue } of pairs) {
    if (!isTrue || precisions.has(support)) continue;
    const above = pairs.filter((pair) => pair.support >= support);
    precisions.set(support, countOf(above, (pair) => pair.isTrue) / above.length);
  }
  const truePairs = pairs.filter((pair) => pair.isTrue);
  return truePairs.reduce((sum, { support }) => sum + precisions.get(support), 0) / truePairs.length;
}

const parts = (terms, a, b) => terms.some(({ clusters }) => clusters[a] !== clusters[b]);

/**
 * A pair is drawn if any term's clusters part it, and has the highest support that any term gives it. `other` is a fit
 * with another seed.
 */
function pairFigures({ terms }, { table, options, regions }, other) {
  const byKey = neighbors(...options.coordinates.map((name) => table[name]));
  for (const { from, to, support } of terms.flatMap((term) => term.segments ?? [])) {
    support.forEach((value, e) => {
      const pair = byKey.get(keyOf(from[e], to[e]));
      if (pair) pair.support = Math.max(pair.support, value);
    });
  }
  const pairs = Array.from(byKey.values(), ({ ends: [a, b], support }) => ({
    support,
    isTrue: regions[a] !== regions[b],
    drawn: parts(terms, a, b),
    drawnByOther: other && parts(other.terms, a, b),
  }));
  return {
    pairs: pairs.length,
    averagePrecision: averagePrecision(pairs),
    true: countOf(pairs, (pair) => pair.isTrue),
    drawn: countOf(pairs, (pair) => pair.drawn),
    drawnAndTrue: countOf(pairs, (pair) => pair.drawn && pair.isTrue),
    drawnByOther: countOf(pairs, (pair) => pair.drawnByOther),
    drawnByBoth: countOf(pairs, (pair) => pair.drawn && pair.drawnByOther),
    bands: BANDS.map((least) => {
      const within = pairs.filter(({ support }) => BANDS.findLast((bound) => support >= bound) === least);
      const support = within.reduce((sum, pair) => sum + pair.support, 0);
      return { pairs: within.length, true: countOf(within, (pair) => pair.isTrue), support };
    }),
    sure: countOf(pairs, (pair) => pair.support >= SURE),
    sureAndTrue: countOf(pairs, (pair) => pair.support >= SURE && pair.isTrue),
  };
}

module.exports = { BANDS, SURE, averagePrecision, keyOf, neighbors, pairFigures };
