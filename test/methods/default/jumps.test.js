// The size that a border's jump is given.
const { fit, readTable } = require('../../../dist');
const { seededRandom } = require('../../../dist/base/random');
const { referencePath, referenceTest } = require('../../support/reference');
const { clusterCounts, mean } = require('../../support/scoring');

test("the intercept's jump is at the covariate's mean along the border, not at 0", async () => {
  const { normal, uniform } = seededRandom(3);
  const rows = Array.from({ length: 1200 }, () => {
    const [s1, s2] = [uniform(), uniform()];
    // Along the border x averages 10, so y rises there by −3 + 0.5 · 10. Over the whole map it averages 11.
    const x = 10 + 12 * (s1 - 0.5) ** 2 + 2 * normal();
    return { s1, s2, x, y: x + (s1 > 0.5 ? 0.5 * x - 3 : 0) + 0.1 * normal() };
  });
  const model = await fit(rows, { response: 'y', covariates: ['x'], coordinates: ['s1', 's2'] });
  expect(clusterCounts(model)).toEqual([2, 2]);
  const east = rows.findIndex(({ s1 }) => s1 > 0.9);
  [2, 0.5].forEach((rise, k) => {
    const { borders, clusters, segments } = model.terms[k];
    expect(Math.abs((clusters[east] === 1 ? 1 : -1) * borders[0].jump - rise)).toBeLessThan(0.08 * rise);
    const sure = [...segments.support.keys()].filter((e) => segments.support[e] >= 0.8);
    const eastward = (e) => Math.sign(rows[segments.to[e]].s1 - rows[segments.from[e]].s1) * segments.jump[e];
    expect(Math.abs(mean(sure.map(eastward)) - rise)).toBeLessThan(0.08 * rise);
  });
  expect(model.summary().replaceAll('\n', ' ')).toContain("Its jumps are those of y, at the covariates' means");
});

referenceTest("on a section of the Atlantic, salinity's jumps are those at the water's own temperature", async () => {
  const table = await readTable(referencePath('files/a03_hy1.csv'));
  const section = { coordinates: ['LONGITUDE', 'CTDPRS'], space: 'section', missing: 'drop' };
  const { segments } = (await fit(table, { ...section, response: 'CTDSAL', covariates: ['CTDTMP'] })).terms[0];
  const likely = segments.jump.filter((_, e) => segments.support[e] >= 0.5);
  expect(likely.length).toBeGreaterThan(0);
  // At 0 °C they would be over 1.
  expect(mean(likely.map(Math.abs))).toBeLessThan(0.7);
});
