// Real data whose borders are known, and real data that have none. `npm run studies` scores every such set.
const { fit, readTable } = require('../../../dist');
const { referencePath, referenceTest } = require('../../support/reference');
const { clusterCounts } = require('../../support/scoring');

async function fitSet(name, seed) {
  const { options } = require(referencePath('borders/sets.json')).find((set) => set.name === name);
  const table = await readTable(referencePath(`borders/${name}.csv`));
  return { table, model: await fit(table, { ...options, seed }) };
}

referenceTest('the vote for Die Linke parts the former East Germany from the West', async () => {
  const { table, model } = await fitSet('germany-linke', 1);
  const pairings = new Set(Array.from(model.terms[0].clusters, (cluster, row) => `${cluster} ${table.region[row]}`));
  expect([clusterCounts(model), pairings.size]).toEqual([[2, 1], 2]);
});

referenceTest.each([3, 4])('the gaps between bunches of floats are no border, with seed %d', async (seed) => {
  expect(clusterCounts((await fitSet('placebo-argo-gyre', seed)).model)).toEqual([1]);
});
