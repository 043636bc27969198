// Fronts, gradients, and borders that move.
const { formatNumber, table } = require('../../common/markdown');
const { mean, median } = require('../../common/statistics');
const { datasets, groups } = require('../datasets');
const { SURE } = require('../pairs');

/** A row for each dataset. A column is its heading, and its figure over all the draws' `part`. */
const over = (part, names, heading, columns) => ({
  datasets: names,
  methods: ['default'],
  page: 'fronts',
  render: (results) =>
    table(
      [heading, ...columns.map(([title]) => title)],
      names.map((name) => {
        const draws = results.of(name, 'default').map((fit) => fit[part]);
        return [datasets[name].label, ...columns.map(([, figureOf]) => figureOf(draws))];
      }),
    ),
});

const known = (draws, name) => draws.map((draw) => draw[name]).filter(Number.isFinite);
const percentOf = (name) => (draws) => formatNumber(100 * mean(known(draws, name)));
const medianOf = (name) => (draws) => formatNumber(median(known(draws, name)), 2);
const shareThat = (holds) => (draws) => formatNumber(100 * mean(draws.map(holds).map(Number)));

const isFound = ({ support, offset }) => support >= SURE && offset <= 1;
const isMeasured = ({ steepness, width }) => Math.abs(steepness - 1) <= 0.25 && Math.abs(width - 1) <= 0.35;

module.exports = {
  fronts: over('front', groups.fronts, 'One front', [
    ['Found, %', shareThat(isFound)],
    ['And measured, %', shareThat((draw) => isFound(draw) && isMeasured(draw))],
    ['And in the summary, %', shareThat((draw) => isFound(draw) && draw.told)],
    ['Length traced, %', percentOf('reached')],
    ['Off by, spacings', medianOf('offset')],
    ['Steepness / true', medianOf('steepness')],
    ['Width / true', medianOf('width')],
    ['Gradient covered, %', percentOf('coverage')],
    ['On the front, %', percentOf('frontCoverage')],
  ]),
  'false-fronts': over('front', groups.frontless, 'No front', [
    ['A sure front, %', shareThat(({ sure }) => sure > 0)],
    ['Gradient covered, %', percentOf('coverage')],
  ]),
  'moving-steps': over('moving', groups.steps, 'A step that', [
    ['Segments on it, %', percentOf('on')],
    ['Length marked, %', percentOf('met')],
    ['Draws with a likely segment of one time, %', shareThat(({ likely }) => likely > 0)],
    ['With a sure one, %', shareThat(({ sure }) => sure > 0)],
  ]),
  'ice-edge': over('moving', groups.iceEdge, 'Data', [
    ['Average precision by year', ([fit]) => fit?.precisions.map((value) => formatNumber(value, 2)).join(', ')],
    ['Mean', ([fit]) => formatNumber(mean(fit?.precisions ?? []), 2)],
  ]),
};
