// The queue, on a redis-server of its own.
const { fit } = require('../../../dist');
const { createQueue } = require('../../../dist/queue');
const { startRedis } = require('../../../test/support/redis');
const { startChild } = require('../../common/child');
const { atLeast, atMost, figure, under } = require('../../common/markdown');
const { timed } = require('../gauges');
const { fixedSettings } = require('../workloads');

const onQueue = (suite) =>
  async function* (run) {
    const redis = await startRedis();
    const queue = createQueue({ url: redis.url });
    try {
      yield* suite(run, redis, queue);
    } finally {
      await queue.close();
      await redis.stop();
    }
  };

async function* faults(run, redis, queue) {
  const { small: n, fits } = run.sizes;
  const { table, options } = run.simulated(n);
  const optionsOf = (i) => ({ ...options, ...fixedSettings(n), lambda: 0.02 + 1e-4 * i });
  const [doomed] = await Promise.all([redis.startWorker('--concurrency', '2'), redis.startWorker()]);
  const queued = Array.from({ length: fits }, (_, i) => queue.fit(table, optionsOf(i)).catch(() => null));
  await queued[Math.floor(fits / 5)];
  const { seconds } = await timed(async () => {
    await doomed.stop();
    await redis.crashAndRestart();
    await Promise.all(queued);
  });
  let wrong = 0;
  for (const [i, model] of queued.entries()) {
    wrong += JSON.stringify(await model) !== JSON.stringify(await fit(table, optionsOf(i)));
  }
  yield figure(`${fits} queued fits: from killing a worker and Redis to the last result, s`, seconds, {
    target: under(120),
  });
  yield { ...figure('… fits lost, or unlike the local fit', wrong, { target: atMost(0) }), essential: true };
}

async function* workers(run, redis, queue) {
  const n = run.sizes.medium;
  const workload = run.simulated(n);
  const settings = { ...fixedSettings(n, run.quick ? 10 : 600), threads: 1 };
  const count = 4;
  const children = [0, 1].map(() => startChild(require.resolve('../server-contender')));
  const direct = (lanes, fits) =>
    Promise.all(
      children.slice(0, lanes).map((child) => child.call('series', { workload, settings, count: fits / lanes })),
    );
  const queued = (_, fits) =>
    Promise.all(Array.from({ length: fits }, () => queue.fit(workload.table, { ...workload.options, ...settings })));
  const seconds = { direct: [0, 0], queued: [0, 0] };
  try {
    await direct(2, 2);
    for (let round = 0; round < run.sizes.rounds / 2; round++) {
      for (const lanes of [1, 2]) {
        await redis.startWorker();
        await queued(lanes, lanes);
        for (const [name, work] of Object.entries({ direct, queued })) {
          seconds[name][lanes - 1] += (await timed(() => work(lanes, count))).seconds;
        }
      }
      await redis.stopWorkers();
    }
  } finally {
    await Promise.all(children.map((child) => child.close()));
  }
  const [independent, shared] = Object.values(seconds).map(([one, two]) => one / two);
  yield figure('One fit on one thread, s', seconds.direct[0] / count / Math.ceil(run.sizes.rounds / 2));
  yield figure('Two independent processes against one, gain', independent);
  yield figure('Two workers against one, gain', shared);
  yield figure('… as a share of the former', shared / independent, { target: atLeast(0.9) });
}

module.exports = { faults: onQueue(faults), workers: onQueue(workers) };
