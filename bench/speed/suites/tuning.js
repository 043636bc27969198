// Fits of the ocean data that choose their own settings, on all threads.
const { atMost } = require('../../common/markdown');
const { timeRatio, timing } = require('../run');

module.exports = async function* tuning(run) {
  const { label, open: workload } = await run.ocean();
  const tuned = (name, settings) => run.measure(`${label}, ${name}`, 'wholeFit', { workload, settings });
  const full = await run.fullFit();
  yield timing(`${label}, one fixed \`full\` fit`, full);

  const unrefined = await tuned('tuned', { refine: false });
  yield timing('Tuned SCVC, `refine: false`', unrefined);
  yield timeRatio('… as a share of the `full` fit', unrefined, full, atMost(1 / 3));

  const refined = await tuned('default', {});
  yield timing('Default SCVC, tuned and refined', refined);
  yield timeRatio('… as a share of the `full` fit', refined, full, atMost(1 / 2));

  for (const method of ['scc', 'pse', 'gwr']) {
    const result = await tuned(method, { method });
    yield timing(`Tuned ${method.toUpperCase()}`, result);
    yield timeRatio('… as a share of tuned SCVC, `refine: false`', result, unrefined, atMost(1));
  }
};
