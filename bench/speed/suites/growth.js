// Each method, tuning itself on all threads, as the rows grow.
const { atLeast, atMost, figure, under } = require('../../common/markdown');
const { bytesAboveIdle, pooled, rows, timeRatio, timing } = require('../run');
const { largeSets } = require('../workloads');

/** Yields a figure for each size, and returns the results for the last two. */
async function* grow(run, series, settings) {
  const { small, medium, large } = run.sizes;
  const results = [];
  for (const n of [small, medium, large]) {
    results.push(await run.simulatedFit(series, n, settings));
    yield timing(`${series}, ${rows(n)}`, results.at(-1));
  }
  return results.slice(1);
}

async function* defaultFit(run) {
  const [medium, large] = yield* grow(run, 'Default SCVC', {});
  const kilobytes = bytesAboveIdle(large) / run.sizes.large / 1e3;
  yield timeRatio(`… time against ${rows(run.sizes.medium)}`, large, medium, atMost(20));
  yield figure('… peak memory above an idle process, kB a row', kilobytes, { target: atMost(6) });
  yield figure('… longest event-loop stall, ms', large.stallMs, { target: under(50) });
}

async function* comparators(run) {
  for (const method of ['scc', 'pse', 'gwr']) {
    const [medium, large] = yield* grow(run, `Tuned ${method.toUpperCase()}`, { method });
    // Linear memory gives 1 or less; quadratic would give 10.
    const growth = bytesAboveIdle(large) / run.sizes.large / (bytesAboveIdle(medium) / run.sizes.medium);
    yield figure(`… memory a row, against ${rows(run.sizes.medium)}`, growth, { target: atMost(1.2) });
  }
}

async function* threads(run) {
  const simulated = [run.sizes.large / 5, run.sizes.large].map((n) => ({ name: rows(n), workload: run.simulated(n) }));
  const real = run.quick ? [] : (await largeSets()).filter((set) => set.rows >= 20_000);
  for (const { name, workload } of [...simulated, ...real]) {
    const contender = (count) => (round) =>
      run.measure(`${name}, ${count} threads${round}`, 'wholeFit', {
        workload,
        settings: { threads: count },
        budgetSeconds: 0,
      });
    const [one, two] = (await run.inTurns([1, 2].map(contender), 3)).map(pooled);
    yield timeRatio(`${name}: the speed-up of two threads over one`, one, two, atLeast(1.8));
  }
}

module.exports = { defaultFit, comparators, threads };
