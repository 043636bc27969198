const { spawnSync } = require('node:child_process');
const { setTimeout: sleep } = require('node:timers/promises');
const { fit, ScvcError, simulate } = require('../dist');
const { createQueue } = require('../dist/queue');
const { failure, scratchFolder } = require('./support/files');
const { freePort, hasRedis, MAIN, PASSWORD, startRedis } = require('./support/redis');

const { table, options: columns } = simulate({ n: 150 });
const options = { ...columns, refine: false, knots: 8, lambda: 0.05, smoothing: 1e-3 };
const endless = { ...options, tolerance: 0, maxIterations: 1e9 };
const scratch = scratchFolder();

async function until(condition) {
  while (!condition()) await sleep(20);
}

(hasRedis || process.env.SCVC_REQUIRE_REDIS ? describe : describe.skip)('on redis-server', () => {
  let redis, queue;
  const active = () => Number(redis.ask('llen', 'bull:scvc:active'));
  const leftovers = () => redis.ask('keys', '*').match(/.*(result:|scvc:[\da-f]{8}-).*/g) ?? [];

  beforeAll(async () => (redis = await startRedis()));
  beforeEach(() => void (queue = createQueue({ url: redis.url })));
  afterEach(() => Promise.all([queue.close(), redis.stopWorkers()]));
  afterAll(() => redis.stop());

  test('a queued fit gives the local model or the local error, and leaves nothing behind', async () => {
    await redis.startWorker();
    const features = Array.from(table.y, (y, i) => ({
      geometry: { type: 'Point', coordinates: [table.s1[i], table.s2[i]] },
      properties: { y: Math.exp(y), kind: 'ab'[i % 2] },
    }));
    const geoJson = [
      { type: 'FeatureCollection', features },
      { response: 'log(y)', categorical: ['kind'], method: 'gwr' },
    ];
    for (const job of [[table, columns], geoJson]) {
      expect(JSON.stringify(await queue.fit(...job))).toBe(JSON.stringify(await fit(...job)));
    }
    const bad = { ...table, x: [...table.x].with(7, 'seven') };
    const [remote, local] = await Promise.all([queue.fit, fit].map((run) => run(bad, options).catch((error) => error)));
    expect(remote).toBeInstanceOf(ScvcError);
    expect([remote.code, remote.message]).toEqual(['INVALID_VALUE', local.message]);
    await until(() => active() === 0);
    await queue.close();
    expect(leftovers()).toEqual([]);
  });

  test('progress arrives, and an abort frees the worker and withdraws a waiting job', async () => {
    await redis.startWorker();
    const controller = new AbortController();
    const phases = [];
    const watched = { ...endless, signal: controller.signal, onProgress: ({ phase }) => phases.push(phase) };
    const fits = Promise.allSettled([queue.fit(table, watched), queue.fit(table, watched)]);
    await until(() => phases.includes('fitting'));
    controller.abort('enough');
    expect((await fits).map(({ reason }) => reason)).toEqual(['enough', 'enough']);
    expect((await queue.fit(table, options)).bic).toBe((await fit(table, options)).bic);
  });

  test('on SIGTERM a worker hands its job back, and closing the queue withdraws it', async () => {
    const worker = await redis.startWorker('--grace', '0');
    const outcome = queue.fit(table, endless).catch((error) => error);
    await until(() => active() === 1);
    expect(await worker.stop('SIGTERM')).toBe(0);
    expect([active(), redis.ask('llen', 'bull:scvc:wait')]).toEqual([0, '1']);
    expect(worker.output).not.toContain(PASSWORD);
    await queue.close();
    expect(await outcome).toMatchObject(failure('QUEUE_ERROR', /closed/));
    expect(leftovers()).toEqual([]);
  });

  test('a fit survives the loss of its worker and a crash of Redis', async () => {
    const worker = await redis.startWorker();
    const slow = { ...endless, maxIterations: 20_000 };
    const model = await new Promise((resolve, reject) => {
      let fault;
      const strike = () =>
        worker
          .stop()
          .then(redis.crashAndRestart)
          .then(redis.startWorker.bind(null, '--grace', '0'));
      queue
        .fit(table, { ...slow, onProgress: () => (fault ??= strike()) })
        .then((done) => fault.then(() => resolve(done)), reject);
    });
    expect(model.fitted).toEqual((await fit(table, slow)).fitted);
  }, 90_000);

  test('fit --by and compare give the same on the queue as here', async () => {
    await redis.startWorker();
    const lines = Array.from(table.y, (y, i) => [i % 2, table.s1[i], table.s2[i], y].join());
    const file = scratch.write('data.csv', ['half,s1,s2,y', ...lines].join('\n'));
    const run = (line) => {
      const words = `${line} --response y --coordinates s1,s2 --knots 6`.split(' ');
      const { status, stdout } = spawnSync(process.execPath, [MAIN, ...words, file], { encoding: 'utf8' });
      expect(status).toBe(0);
      return stdout.replace(/"seconds".*/, '');
    };
    for (const line of ['fit --by half --method pse --out -', 'compare --methods pse --folds 2 --json']) {
      expect(run(`${line} --redis ${redis.url}`)).toBe(run(line));
    }
  });

  test('a table over the limit is refused before it is sent', async () => {
    const column = new Float64Array(2.1e6);
    const large = queue.fit({ y: column, x: column, s1: column, s2: column }, options);
    await expect(large).rejects.toMatchObject(failure('LIMIT_EXCEEDED', /64 MB/));
  });

  test('a wrong password or port is an error that names the server and not the password', async () => {
    const urls = [redis.url.replace(PASSWORD, `${PASSWORD}2`), `redis://:${PASSWORD}@127.0.0.1:${await freePort()}`];
    const attempt = async (url) => {
      const lost = createQueue({ url });
      const error = await lost.fit(table, options).catch((reason) => reason);
      await lost.close();
      expect(error).toMatchObject(failure('QUEUE_ERROR', /127\.0\.0\.1.*(WRONGPASS|ECONNREFUSED)/));
      expect(error.stack).not.toContain(PASSWORD);
    };
    await Promise.all(urls.map(attempt));
  });
});

test.each([[{ url: `http://:${PASSWORD}@127.0.0.1` }], [`redis://:${PASSWORD}@127.0.0.1`], [{}]])(
  'createQueue(%j) is refused without quoting it',
  (given) => expect(() => createQueue(given)).toThrow(/^Expected a Redis URL(?!.*sesame)/),
);

test('without BullMQ, the queue says what to install', () => {
  jest.isolateModules(() => {
    jest.doMock('bullmq', () => {
      throw new Error('Cannot find module');
    });
    expect(() => require('../dist/queue').createQueue({ url: 'redis://127.0.0.1:1' })).toThrow(/npm install bullmq/);
  });
});
