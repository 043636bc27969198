// Segments that belong to one time.
const { fit, loadModel } = require('../../../dist');
const { seededRandom } = require('../../../dist/base/random');
const { mean } = require('../../../bench/common/statistics');

const YEARS = [2001, 2002, 2003, 2004];
const OPTIONS = { response: 'y', coordinates: ['s1', 's2'], time: 'year', threads: 1 };

/** A jump of 6 times the noise, where s1 passes `edgeAt(year)`. */
function panel(edgeAt, { fresh, inSlope } = {}) {
  const { uniform, normal } = seededRandom(7);
  const scatter = () => Array.from({ length: 300 }, () => ({ s1: uniform(), s2: uniform() }));
  const sites = scatter();
  return YEARS.flatMap((year) =>
    (fresh ? scatter() : sites).map((site) => {
      const [x, side] = [inSlope ? normal() : 1, Number(site.s1 > edgeAt(year))];
      return { ...site, year, x, side, y: 6 * side * x + normal() };
    }),
  );
}

function likely({ segments: { from, to, support, jump, time } }, rows) {
  const all = Array.from(support, (_, e) => ({ from: rows[from[e]], to: rows[to[e]], jump: jump[e], time: time[e] }));
  return all.filter((_, e) => support[e] >= 0.5);
}

const moving = (year) => 0.25 + 0.16 * (year - 2001);
const shareOf = (items, holds) => mean(items.map(holds).map(Number));

test.each([
  ['the same sites', {}],
  ['fresh sites each year', { fresh: true }],
  ['a slope', { inSlope: true }],
])('a step that moves has each year’s segments on it, in %s', async (_, settings) => {
  const rows = panel(moving, settings);
  const { terms } = await fit(rows, { ...OPTIONS, covariates: settings.inSlope ? ['x'] : [] });
  const found = likely(terms.at(-1), rows);
  expect(found.filter(({ time }) => Number.isNaN(time)).length).toBeLessThan(5);
  const isOnIt = ({ from, to, time }) => from.side !== to.side || Math.abs((from.s1 + to.s1) / 2 - moving(time)) < 0.06;
  expect(shareOf(found, isOnIt)).toBeGreaterThan(0.9);
  for (const year of YEARS) {
    const own = found.filter(({ time }) => time === year);
    expect(own.length).toBeGreaterThan(15);
    expect(own.every(({ from, to }) => from.year === year && to.year === year)).toBe(true);
    const crossing = own.filter(({ from, to }) => from.side !== to.side);
    expect(Math.abs(mean(crossing.map(({ from, to, jump }) => jump * (to.side - from.side))) - 6)).toBeLessThan(1.5);
  }
});

test('a step that appears half-way belongs to the later years, in the summary and in a saved model too', async () => {
  const rows = panel((year) => (year > 2002 ? 0.5 : Infinity));
  const model = await fit(rows, OPTIONS);
  expect([...new Set(likely(model.terms[0], rows).map(({ time }) => time))].sort()).toEqual([2003, 2004]);
  expect(model.describe().terms[0].timedStretches.map(({ time }) => time)).toEqual([2003, 2004]);
  expect(shareOf(likely(model.terms[0], rows), ({ from, to }) => from.side !== to.side)).toBeGreaterThan(0.9);
  expect(model.summary().replaceAll('\n', ' ')).toMatch(
    /changes with year, and is sure at 2 times: at year 2003 it lies within s1 0\.[34]\d* to 0\.[56]/,
  );
  expect(loadModel(JSON.stringify(model)).terms[0].segments).toEqual(model.terms[0].segments);
  const reversed = (await fit(rows.toReversed(), { ...OPTIONS, threads: 2 })).terms[0].segments;
  expect([reversed.support, reversed.time]).toEqual([model.terms[0].segments.support, model.terms[0].segments.time]);
});

test.each([[{}], [{ fresh: true }]])('a step that lasts belongs to no time, with %j', async (settings) => {
  const rows = panel(() => 0.5, settings);
  const model = await fit(rows, OPTIONS);
  const found = likely(model.terms[0], rows);
  expect(found.length).toBeGreaterThan(25);
  expect(found.filter(({ time }) => !Number.isNaN(time))).toEqual([]);
  expect(model.summary()).not.toMatch(/changes with/);
});

test('rows that each have their own time are taken in runs', async () => {
  const rows = panel(moving, { fresh: true }).map((row, i) => ({ ...row, year: 2001 + i / 300 }));
  const found = likely((await fit(rows, OPTIONS)).terms[0], rows).filter(({ time }) => !Number.isNaN(time));
  expect(new Set(found.map(({ time }) => time)).size).toBeGreaterThanOrEqual(4);
  expect(
    shareOf(found, ({ from, to, time }) => Math.abs((from.s1 + to.s1) / 2 - moving(Math.floor(time))) < 0.1),
  ).toBeGreaterThan(0.85);
});

test('a refit keeps the segments of the times that it still has', async () => {
  const rows = panel(moving);
  const model = await fit(rows, OPTIONS);
  const later = rows.filter(({ year }) => year > 2001);
  const placed = (found) => found.map(({ from, to, time }) => `${time} ${from.year} ${from.s1} ${to.s1}`).sort();
  const before = likely(model.terms[0], rows).filter(({ time }) => time > 2001);
  expect(before.length).toBeGreaterThan(50);
  expect(placed(likely((await model.refit(later)).terms[0], later).filter(({ time }) => time > 0))).toEqual(
    placed(before),
  );
});
