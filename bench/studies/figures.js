// Reduces a fit to the figures that any table may want.
const { measure } = require('../../dist');
const { mean } = require('../common/statistics');
const { SURE } = require('./pairs');

const Z_95 = 1.959964;
// A row is beside a border if one of its nearest few lies across it, and far from one if none of many does.
const [BESIDE, FAR] = [4, 60];

const share = (values, holds) => mean(Array.from(values, (value, i) => Number(holds(value, i))));

/** By row: how many rows are nearer than the nearest of another region. */
function depthsWithin(regions, { s1, s2 }) {
  return Array.from(regions, (region, i) => {
    const squares = s1.map((_, j) => (s1[i] - s1[j]) ** 2 + (s2[i] - s2[j]) ** 2);
    const across = squares.reduce(
      (least, square, j) => (regions[j] === region ? least : Math.min(least, square)),
      Infinity,
    );
    return squares.reduce((count, square) => count + Number(square < across), 0);
  });
}

function supportFigures(support, regions, table) {
  const depths = depthsWithin(regions, table);
  const meanWhere = (holds) => mean(support.filter((_, i) => holds(depths[i])));
  return { supportBeside: meanWhere((depth) => depth <= BESIDE), supportFar: meanWhere((depth) => depth > FAR) };
}

function termFigures(model, { table, truth }, { withSupport }) {
  const accuracy = truth && measure(model, truth);
  return model.terms.map(({ name, coefficients, standardErrors, clusterCount, borderSupport, ...term }) => {
    const covers = (value, i) => Math.abs(value - truth[name].coefficients[i]) <= Z_95 * standardErrors[i];
    const coverage = truth && standardErrors && share(coefficients, covers);
    const support = withSupport && borderSupport && supportFigures(borderSupport, truth[name].regions, table);
    const clearShare = standardErrors && share(coefficients, (value, i) => Math.abs(value) > Z_95 * standardErrors[i]);
    return {
      name,
      clusterCount,
      coverage,
      clearShare,
      surePairs: term.segments?.support.filter((value) => value >= SURE).length,
      variationP: term.variation?.pValue,
      zonesP: term.zones?.pValue,
      ...accuracy?.[name],
      ...support,
    };
  });
}

const divergence = (a, b) => (a > 0 ? a * Math.log(a / b) : 0);
const ERRORS = {
  gaussian: (observed, predicted) => Math.sqrt(mean(observed.map((y, i) => (y - predicted[i]) ** 2))),
  poisson: (observed, predicted) => 2 * mean(observed.map((y, i) => divergence(y, predicted[i]) - y + predicted[i])),
  // At the power 1.5, whatever a fit's own is.
  tweedie: (observed, predicted) =>
    4 * mean(observed.map((y, i) => (Math.sqrt(y) - Math.sqrt(predicted[i])) ** 2 / Math.sqrt(predicted[i]))),
  binomial: (observed, predicted, trials = observed.map(() => 1)) =>
    2 *
    mean(
      trials.map(
        (n, i) => divergence(observed[i], n * predicted[i]) + divergence(n - observed[i], n - n * predicted[i]),
      ),
    ),
};

/** `error` is the RMSE, or the mean deviance. */
function predictionFigures(model, { table, heldOut, options: { response, coordinates, trials, family = 'gaussian' } }) {
  const observed = Array.from(heldOut[response]);
  const { predicted, lower, upper } = model.predict(heldOut, { level: 0.95 });
  const placeOf = (rows, i) => coordinates.map((name) => rows[name][i]).join();
  const known = new Set(Array.from(table[response], (_, i) => placeOf(table, i)));
  const inside = observed.map((value, i) => Number(lower[i] <= value && value <= upper[i]));
  return {
    error: ERRORS[family](observed, predicted, heldOut[trials]),
    coverage: mean(inside),
    freshCoverage: mean(inside.filter((_, i) => !known.has(placeOf(heldOut, i)))),
    width: mean(upper.map((value, i) => value - lower[i])),
  };
}

/** How two fits of one table differ: the share of coefficients that moved, and the strong borders that came back. */
function seedFigures(first, second) {
  const pairs = first.terms.map((term, k) => [term, second.terms[k]]);
  const moved = pairs.map(([a, b]) =>
    share(a.coefficients, (value, i) => {
      return Math.abs(value - b.coefficients[i]) > Z_95 * Math.hypot(a.standardErrors[i], b.standardErrors[i]);
    }),
  );
  const otherSupport = (a, b) => [...b.borderSupport.filter((_, i) => a.borderSupport[i] >= 0.8)];
  const strong = pairs.flatMap(([a, b]) => [...otherSupport(a, b), ...otherSupport(b, a)]);
  return { moved: mean(moved), strong: strong.length / 2, repeated: share(strong, (support) => support >= 0.5) };
}

module.exports = { termFigures, predictionFigures, seedFigures };
