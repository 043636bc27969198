// One small table with a response of every family, and the options of models that use each part of the default fit.
const { seededRandom } = require('../../dist/base/random');
const { poisson } = require('../../bench/studies/counts');
const { columnsOf, MAP } = require('./ordinary-tables');

/** The level jumps by 1.5 across e = 0.5. `change` may alter a row before its responses are drawn. */
function everyKind(seed, rows, change = () => ({})) {
  const random = seededRandom(seed);
  const { uniform, normal } = random;
  const pick = (count) => Math.floor(count * uniform());
  return columnsOf(
    Array.from({ length: rows }, (_, row) => {
      const [e, n, a, b, vessel, year] = [uniform(), uniform(), normal(), 4 * uniform() - 2, pick(6), 2010 + pick(6)];
      const given = { e, n, a, b, vessel: `v${vessel}`, year, kind: ['flat', 'house'][pick(2)], shift: 0, spread: 1 };
      const own = { ...given, ...change(given, row) };
      const link = 1.5 * (own.e > 0.5) + 0.5 * Math.sin(5 * own.e + 4 * own.n) + 0.3 * (1 + own.n) * a + own.shift;
      const noise = 0.25 * own.spread * normal();
      const area = 0.5 + uniform();
      const chance = 1 / (1 + Math.exp(0.7 - link));
      const events = Array.from({ length: poisson(area * Math.exp(link / 2), random) }, () => -Math.log(1 - uniform()));
      return {
        ...own,
        area,
        far: 1000 + 10 * a,
        zone: `z${Math.floor(3 * own.e)}${Math.floor(3 * own.n)}`,
        trials: 12,
        y: link + noise,
        mixed:
          link + b * b + Math.cos(2 * vessel) + Math.sin(3 * year) + (own.kind === 'house' ? 1 + 3 * noise : noise),
        price: 100 * Math.exp(link + noise),
        count: poisson(3 * area * Math.exp(link), random),
        successes: Array.from({ length: 12 }, uniform).filter((u) => u < chance).length,
        share: 1 / (1 + Math.exp(0.7 - link - noise)),
        catch: events.reduce((sum, size) => sum + size * Math.exp(link / 2), 0),
      };
    }),
  );
}

const base = { ...MAP, covariates: ['a'] };
const MIXED = { ...base, response: 'mixed', categorical: ['kind'], global: ['kind', 'b'], groups: ['vessel'] };

const KINDS = {
  plain: base,
  'a logarithm, weights and a covariate far from zero': {
    ...base,
    response: 'log(price)',
    covariates: ['far'],
    weights: 'area',
  },
  'time, groups and a curve': { ...MIXED, time: 'year' },
  'zones and shocks': { ...MIXED, zones: 'zone', shocks: ['year'], center: ['a'] },
  counts: { ...base, response: 'count', family: 'poisson', exposure: 'area' },
  successes: { ...base, response: 'successes', family: 'binomial', trials: 'trials' },
  shares: { ...base, response: 'share', family: 'binomial' },
  amounts: { ...base, response: 'catch', family: 'tweedie', exposure: 'area' },
};

const takeRows = (table, rows) =>
  Object.fromEntries(Object.entries(table).map(([name, values]) => [name, rows.map((row) => values[row])]));

const csvOf = (table) =>
  [Object.keys(table), ...table.e.map((_, row) => Object.values(table).map((values) => values[row]))].join('\n');

module.exports = { csvOf, everyKind, KINDS, takeRows };
