const { sum } = require('./varying-data');

const mean = (values) => sum(values) / values.length;
const rootMeanSquare = (values) => Math.sqrt(mean(values.map((value) => value * value)));
const gaps = (a, b) => Array.from(a, (value, i) => value - b[i]);
const clusterCounts = (model) => model.terms.flatMap((term) => term.clusterCount ?? []);
const rowsWhere = (table, keep) =>
  Object.fromEntries(Object.entries(table).map(([name, cells]) => [name, cells.filter((_, i) => keep(i))]));

/** The error of a model's predictions, and the share of the responses that its intervals hold. */
function heldOut(model, table, response) {
  const { predicted, lower, upper } = model.predict(table);
  const y = Array.from(response, Number);
  return {
    error: rootMeanSquare(gaps(y, predicted)),
    coverage: mean(y.map((value, i) => Number(lower[i] < value && value < upper[i]))),
  };
}

/** The share of a term's 95% intervals that hold the truth. */
const coverageOf = ({ coefficients, standardErrors }, truth) =>
  mean(gaps(coefficients, truth).map((gap, i) => Number(Math.abs(gap) < 1.96 * standardErrors[i])));

module.exports = { clusterCounts, coverageOf, gaps, heldOut, mean, rootMeanSquare, rowsWhere };
