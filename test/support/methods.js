/** Every estimator, as the options that choose it. */
const METHODS = {
  scvc: {},
  'scvc unrefined': { refine: false },
  scc: { method: 'scc' },
  'scc-scad': { method: 'scc-scad' },
  pse: { method: 'pse' },
  gwr: { method: 'gwr' },
};

const mapColumns = (table, change) =>
  Object.fromEntries(Object.entries(table).map(([name, cells]) => [name, change(cells, name)]));

/** Whether a model has a finite value wherever it has a row. */
function isFiniteModel({ terms, fitted, residuals, df, bic }) {
  const used = (values) => values.filter((_, i) => !Number.isNaN(fitted[i]));
  const columns = [fitted, residuals, ...terms.flatMap((term) => [term.coefficients, term.standardErrors])];
  return used(fitted).length > 0 && [[df, bic], ...columns.map(used)].every((values) => values.every(Number.isFinite));
}

module.exports = { METHODS, isFiniteModel, mapColumns };
