// What a busy server needs: throughput, steady memory and prompt cancellation.
const { atLeast, atMost, figure, formatNumber, under } = require('../../common/markdown');
const { median } = require('../../common/statistics');
const { rows, sampled } = require('../run');
const { fixedSettings } = require('../workloads');

async function* manyFits(run) {
  const { small: n, fits } = run.sizes;
  const workload = run.simulated(n);
  const measure = (label, request) => run.measure(label, 'manyFits', { workload, fits, ...request });

  const [serial, together] = await run.inTurns([
    (round) => measure(`Fits one by one${round}`, { settings: { ...fixedSettings(n), threads: 1 }, atOnce: 1 }),
    (round) => measure(`Fits all at once${round}`, { settings: fixedSettings(n), atOnce: fits }),
  ]);
  const [slow, fast] = [serial, together].map((rounds) => rounds.map(({ seconds }) => fits / seconds));
  yield sampled(`${fits} fixed fits of ${rows(n)}, one by one on one thread, fits a second`, slow);
  yield sampled('The same, all at once, fits a second', fast);
  yield figure('… gain in throughput', median(fast) / median(slow), { target: atLeast(1.7) });
  yield figure('… slowest file call meanwhile, ms', Math.max(...together.map(({ fileCallMs }) => fileCallMs)));
  const answers = new Set([...serial, ...together].flatMap(({ bics }) => bics)).size;
  yield { ...figure('… distinct values of BIC among all these fits', answers, { target: atMost(1) }), essential: true };

  const long = await measure('Memory over many fits', { settings: fixedSettings(n, 10), fits: 10 * fits, atOnce: 8 });
  // The first fifth is left out, as the heap is still growing to its working size.
  const [early, late] = [1, 4].map((fifth) =>
    median(long.residentBytes.slice(2 * fits * fifth, 2 * fits * (fifth + 1))),
  );
  yield figure(`Memory over ${formatNumber(10 * fits)} fits, the last fifth against the second`, late / early, {
    target: atMost(1.1),
    note: `${formatNumber(early / 1e6)} MB, then ${formatNumber(late / 1e6)} MB`,
  });
}

async function* aborts(run) {
  const { medium, large } = run.sizes;
  const moments = [
    ...(run.quick ? [1, 30] : [20, 200, 1000, 3000, 8000]).map((delayMs) => ({ n: large, delayMs })),
    { n: medium, phase: 'refining', delayMs: run.quick ? 1 : 200 },
  ];
  const waits = [];
  for (const { n, phase, delayMs } of moments) {
    const label = `An abort ${delayMs} ms into ${phase ?? 'the fit'}, ${rows(n)}`;
    const wait = await run.measure(label, 'abort', { workload: run.simulated(n), settings: {}, phase, delayMs });
    if (wait !== null) waits.push(wait);
  }
  yield figure('Longest time to honour an abort of the default fit, ms', waits.length ? Math.max(...waits) : NaN, {
    target: under(250),
    note: `${waits.length} moments`,
  });
}

module.exports = async function* backend(run) {
  yield* manyFits(run);
  yield* aborts(run);
};
