// A fixed fit as rows and terms grow.
const { atMost, figure, under } = require('../../common/markdown');
const { median } = require('../../common/statistics');
const { bytesAboveIdle, rows, sampled, timing } = require('../run');
const { fixedSettings } = require('../workloads');

module.exports = async function* scaling(run) {
  const { small, medium, large, huge } = run.sizes;
  const costs = [];
  const cases = [
    [medium, 2],
    [large, 2],
    [medium, 10],
  ];
  const rounds = await run.inTurns(
    cases.map(
      ([n, terms]) =>
        (round) =>
          run.simulatedIteration(n, terms, round),
    ),
  );
  for (const [i, [n, terms]] of cases.entries()) {
    const samples = rounds[i].flat();
    costs.push(median(samples) / n);
    yield sampled(`Time a row an iteration, ${rows(n)}, ${terms} terms, one thread, ns`, samples, 1e9 / n);
  }
  yield figure(`… ${rows(large)} against ${rows(medium)}`, costs[1] / costs[0], { target: atMost(1.6) });
  yield figure('… ten terms against two', costs[2] / costs[0], { target: atMost(15) });

  const series = 'Fixed fit, 100 iterations';
  for (const n of [small, medium, large, huge]) {
    const result = await run.simulatedFit(series, n, fixedSettings(n, 100));
    yield timing(`${series}, ${rows(n)}`, result);
    if (n < large) continue;
    yield figure('… peak memory above an idle process, kB a row', bytesAboveIdle(result) / n / 1e3, {
      target: atMost(6),
    });
    if (n === large) yield figure('… longest event-loop stall, ms', result.stallMs, { target: under(50) });
    else yield figure('… peak memory, GB', result.peakBytes / 1e9, { target: atMost(8) });
  }
};
