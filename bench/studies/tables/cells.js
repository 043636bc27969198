// What the tables have in common. `fits` is one result a replicate.
const { formatNumber, table } = require('../../common/markdown');
const { mean, standardError } = require('../../common/statistics');
const { datasets } = require('../datasets');
const methods = require('../methods');

/** In the paper's order. */
const TERMS = { x: 'slope', intercept: 'intercept' };
/** On the paper's scales. */
const MEASURES = {
  mse: { label: 'MSE × 10', scale: 10, digits: 3 },
  randIndex: { label: 'Rand × 100', scale: 100, digits: 4 },
  clusterCount: { label: 'Clusters', scale: 1, digits: 3 },
};

/** One term's measure in each replicate; NaN where the method has none. */
const samples = (fits, name, key) =>
  fits.map((fit) => (fit.terms.find((term) => term.name === name)[key] ?? NaN) * (MEASURES[key]?.scale ?? 1));

/** The mean, and its standard error if there is one. */
function meanAndError(values, digits) {
  const error = standardError(values);
  return formatNumber(mean(values), digits) + (Number.isFinite(error) ? ` ± ${formatNumber(error, 2)}` : '');
}

const percent = (shares) => meanAndError(shares.map((share) => 100 * share));

const clustersOf = (fit) => fit?.terms.map((term) => term.clusterCount).join(', ');

/** A row for each dataset and method. `cells(fits, dataset, method)` gives what follows their names. */
function byDatasetAndMethod(definition, results, header, cells) {
  const several = definition.methods.length > 1;
  const rows = definition.datasets.flatMap((dataset) =>
    definition.methods.map((method, m) => [
      m === 0 ? datasets[dataset].label : '',
      ...(several ? [methods[method].label] : []),
      ...cells(results.of(dataset, method), dataset, method),
    ]),
  );
  return table(['Data', ...(several ? ['Method'] : []), ...header], rows);
}

/** The paper's six columns. `published[dataset][method]` follows in brackets, where there is one. */
function accuracyTable(definition, results, published = {}) {
  const columns = Object.keys(MEASURES).flatMap((key) => Object.keys(TERMS).map((term) => [term, key]));
  const header = columns.map(([term, key]) => `${MEASURES[key].label}, ${TERMS[term]}`);
  return byDatasetAndMethod(definition, results, header, (fits, dataset, method) =>
    columns.map(([term, key], c) => {
      const theirs = published[dataset]?.[method]?.[c];
      return (
        meanAndError(samples(fits, term, key), MEASURES[key].digits) + (theirs === undefined ? '' : ` [${theirs}]`)
      );
    }),
  );
}

const percentOf = (items, holds) => formatNumber(100 * mean(items.map((item) => Number(holds(item)))));
const only = (results, dataset, method) => results.of(dataset, method)[0];
const errorOf = (results, dataset, method = 'default') => only(results, dataset, method)?.prediction.error ?? NaN;
const ratio = (value) => (Number.isFinite(value) ? value.toFixed(3) : '–');

/** A row for each set, and a last one of means. A column is its heading, its value for a set, its format and its mean. */
function bySet(names, columns) {
  const rows = names.map((name) => [
    datasets[name].label,
    ...columns.map(([, valueOf, format]) => format(valueOf(name))),
  ]);
  const means = columns.map(([, valueOf, format, average]) => average && format(average(names.map(valueOf))));
  return table(['Data', ...columns.map(([heading]) => heading)], [...rows, ['**Mean**', ...means]]);
}

const rowsColumn = ['Rows', (name) => datasets[name].rows, formatNumber];

module.exports = {
  bySet,
  errorOf,
  only,
  percentOf,
  ratio,
  rowsColumn,
  TERMS,
  MEASURES,
  samples,
  meanAndError,
  percent,
  clustersOf,
  byDatasetAndMethod,
  accuracyTable,
};
