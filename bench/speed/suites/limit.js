// How far an iteration is from what the machine allows.
const { figure } = require('../../common/markdown');
const { median } = require('../../common/statistics');
const { compileProbe, iterationWork } = require('../machine');
const { rows, sampled } = require('../run');
const { KNOTS } = require('../workloads');

module.exports = async function* limit(run) {
  const probe = compileProbe();
  const { label, fixed } = await run.ocean();
  const { large } = run.sizes;
  const request = { workload: fixed, settings: { threads: 1 }, counts: [50, 1050] };
  const cases = [
    [label, fixed.table.s1.length, await run.measure(`${label}, an iteration`, 'iteration', request)],
    [rows(large), large, await run.simulatedIteration(large)],
  ];

  const { flopsPerSecond, vectorBits } = probe(1024);
  yield figure('Arithmetic rate of one core, GFLOP/s', flopsPerSecond / 1e9, { note: `${vectorBits}-bit vectors` });
  for (const [name, n, samples] of cases) {
    const { operations, bytesHeld, bytesMoved } = iterationWork(n, 2, KNOTS + 3);
    const { bytesPerSecond } = probe(bytesHeld);
    const [arithmetic, traffic] = [operations / flopsPerSecond, bytesMoved / bytesPerSecond];
    const least = Math.max(arithmetic, traffic);
    yield figure(`${name}: bandwidth of one core over ${Math.ceil(bytesHeld / 1e6)} MB, GB/s`, bytesPerSecond / 1e9);
    yield figure(`${name}: limit of an iteration, ms`, 1000 * least, {
      note: `set by ${traffic > arithmetic ? 'memory traffic' : 'arithmetic'}`,
    });
    yield sampled(`${name}: an iteration on one thread, ms`, samples, 1000);
    yield figure(`${name}: an iteration, as a multiple of the limit`, median(samples) / least);
  }
};
