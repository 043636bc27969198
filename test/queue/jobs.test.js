const { fit, simulate } = require('../../dist');
const { scvc } = require('../support/command');
const { failure, scratchFolder } = require('../support/files');
const { onEachBullMQ, runNode, until } = require('../support/queue');
const { freePort, launch, MAIN, PASSWORD, startRedis } = require('../support/redis');

const { table, options: columns } = simulate({ n: 150 });
const options = { ...columns, refine: false, knots: 8, lambda: 0.05, smoothing: 1e-3 };
const endless = { ...options, tolerance: 0, maxIterations: 1e9 };
// Long enough for a worker to report progress.
const slow = { ...endless, maxIterations: 60_000 };
const COLUMN_FLAGS = ['--response', 'y', '--coordinates', 's1,s2', '--knots', '6'];
const scratch = scratchFolder();

const lines = Array.from(table.y, (y, i) => [i % 2, table.s1[i], table.s2[i], y].join());
const dataFlags = () => [scratch.write('data.csv', ['half,s1,s2,y', ...lines].join('\n')), ...COLUMN_FLAGS];

onEachBullMQ(({ createQueue, main, home, ScvcError }) => {
  let redis, queue;
  const active = () => Number(redis.ask('llen', 'bull:{scvc}:active'));
  const waiting = () => Number(redis.ask('llen', 'bull:{scvc}:wait'));
  const leftovers = () => redis.ask('keys', '*').match(/.*(result:|cancel:|scvc\}:[\da-f]{8}-).*/g) ?? [];

  beforeAll(async () => (redis = await startRedis(main)));
  beforeEach(() => void (queue = createQueue({ url: redis.url })));
  afterEach(() => Promise.all([queue.close(), redis.stopWorkers()]));
  afterAll(() => redis?.stop());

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
    const counts = [
      { ...table, y: table.y.map((y) => Math.round(Math.abs(y))), people: table.s1.map((s1) => 1 + s1) },
      { ...columns, family: 'poisson', exposure: 'people', resamples: 0 },
    ];
    for (const job of [[table, columns], geoJson, counts]) {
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

  test('a queued refit gives the local one, from the library and the command', async () => {
    await redis.startWorker();
    const model = await queue.fit(table, { ...columns, covariates: [] });
    const later = simulate({ n: 180, seed: 2 }).table;
    expect(JSON.stringify(await queue.refit(model, later))).toBe(JSON.stringify(await model.refit(later)));
    await expect(queue.refit(model, { ...later, y: [...later.y].with(3, null) })).rejects.toMatchObject({
      code: 'MISSING_VALUE',
    });
    await expect(queue.refit(await queue.fit(table, options), later)).rejects.toMatchObject({ code: 'UNSUPPORTED' });
    const words = ['refit', scratch.write('kept.json', JSON.stringify(model)), dataFlags()[0], '--json'];
    const [queued, local] = [await scvc(...words, '--redis', redis.url), await scvc(...words)];
    expect(JSON.parse(queued.stdout)).toEqual(JSON.parse(local.stdout));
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
    await until(() => active() === 0);
    await queue.close();
    expect(leftovers()).toEqual([]);
  });

  test('on SIGTERM a worker finishes a job that ends within the grace period', async () => {
    const worker = await redis.startWorker('--grace', '600');
    let status;
    const model = await queue.fit(table, { ...slow, onProgress: () => (status ??= worker.stop('SIGTERM')) });
    expect([model.iterations, await status]).toEqual([slow.maxIterations, 0]);
  });

  test('on SIGTERM a worker hands its job back, and closing the queue withdraws it', async () => {
    const worker = await redis.startWorker('--grace', '0');
    const outcome = queue.fit(table, endless).catch((error) => error);
    await until(() => active() === 1);
    expect(await worker.stop('SIGTERM')).toBe(0);
    expect([active(), waiting()]).toEqual([0, 1]);
    expect(worker.output).not.toContain(PASSWORD);
    await queue.close();
    expect(await outcome).toMatchObject(failure('QUEUE_ERROR', /closed/));
    expect(leftovers()).toEqual([]);
  });

  test('a fit survives the loss of its worker and a crash of Redis, unless it has lost three workers before', async () => {
    const worker = await redis.startWorker('--concurrency', '2');
    const doomed = queue.fit(table, endless).catch((error) => error);
    await until(() => active() === 1);
    // BullMQ's count of the job's lost workers.
    redis.ask('hset', `bull:{scvc}:${redis.ask('lindex', 'bull:{scvc}:active', '0')}`, 'stc', '3');
    let survivor;
    await new Promise((onProgress) => (survivor = queue.fit(table, { ...slow, onProgress })));
    await worker.stop();
    // This spares the wait for the dead worker's locks to lapse.
    redis.ask('del', ...redis.ask('keys', '*:lock').split('\n'));
    await redis.crashAndRestart();
    await redis.startWorker();
    const [remote, local] = await Promise.all([survivor, fit(table, slow)]);
    expect(remote.fitted).toEqual(local.fitted);
    expect(await doomed).toMatchObject(failure('QUEUE_ERROR', /No worker could finish.*stalled/));
  });

  test('a job that Redis has lost is sent again', async () => {
    const pending = queue.fit(table, options);
    await until(() => waiting() === 1);
    redis.ask('flushall');
    await redis.startWorker();
    expect((await pending).bic).toBe((await fit(table, options)).bic);
  });

  test.each(['fit --by half --method pse --out -', 'compare --methods pse --folds 3 --json'])(
    '%s gives the same on the queue as here',
    async (line) => {
      await redis.startWorker();
      const words = [main, ...line.split(' '), ...dataFlags()];
      const runs = await Promise.all([runNode(...words), runNode(...words, '--redis', redis.url)]);
      const [local, remote] = runs.map(({ output }) =>
        output
          .replace(/"seconds".*/, '')
          .split('\n')
          .sort(),
      );
      expect(runs.map(({ status }) => status)).toEqual([0, 0]);
      expect(remote).toEqual(local);
    },
  );

  test('the command says that it has no worker, and withdraws its jobs when interrupted', async () => {
    const words = [main, 'fit', ...dataFlags(), '--by', 'half', '--redis', redis.url];
    const command = await launch(process.execPath, words, 'Waiting for a worker');
    await until(() => waiting() === 2);
    expect(await command.stop('SIGINT')).toBe('SIGINT');
    expect(leftovers()).toEqual([]);
    expect(command.output).not.toMatch(/error/);
  });

  test('a table over the limit is refused before it is sent', async () => {
    const column = new Float64Array(2.1e6);
    const large = queue.fit({ y: column, x: column, s1: column, s2: column }, options);
    await expect(large).rejects.toMatchObject(failure('LIMIT_EXCEEDED', /64 MB/));
  });

  test('a wrong password or port is an error that hides the password, and lets the process end', async () => {
    const refused = redis.url.replace(PASSWORD, `${PASSWORD}2`);
    const absent = `redis://:${PASSWORD}@127.0.0.1:${await freePort()}`;
    const script = `const queue = require(${JSON.stringify(`${home}/dist/queue`)}).createQueue({ url: process.argv[1] });
      queue.fit({ y: [], a: [] }, { response: 'y', coordinates: ['a', 'y'] }).finally(queue.close).catch(console.log);`;
    const runs = await Promise.all([
      runNode('-e', script, refused),
      runNode(main, 'worker', '--redis', refused),
      runNode(main, 'fit', ...dataFlags(), '--by', 'half', '--redis', absent),
    ]);
    expect(runs).toEqual([
      { status: 0, output: expect.stringMatching(/127\.0\.0\.1.*WRONGPASS.*QUEUE_ERROR/s) },
      { status: 1, output: expect.stringMatching(/^error: .*127\.0\.0\.1.*WRONGPASS.*\n$/) },
      { status: 1, output: expect.stringMatching(/^error: .*127\.0\.0\.1.*ECONNREFUSED.*\n$/) },
    ]);
    expect(JSON.stringify(runs)).not.toContain(PASSWORD);
  });
});

test.each([
  `fit data.csv --reddis=redis://:${PASSWORD}@127.0.0.1:1`,
  `fit data.csv --response y --method redis://:${PASSWORD.repeat(9)}@127.0.0.1:1 --coordinates s1,s2`,
])('a URL in the wrong place is quoted without its password: %s', async (line) => {
  const [file] = dataFlags();
  const { output } = await runNode(MAIN, ...line.replace('data.csv', file).split(' '));
  expect(output).toMatch(/^error: (?!.*sesame).*redis:\/\/\*\*\*/s);
});

test.each([
  { url: `http://:${PASSWORD}@127.0.0.1` },
  { url: `redis://127.0.0.1:1/${PASSWORD}@127.0.0.1` },
  { url: 'redis://127.0.0.1:1?db=first' },
  `redis://:${PASSWORD}@127.0.0.1`,
  {},
])('createQueue(%j) is refused without quoting it', (given) =>
  expect(() => require('../../dist/queue').createQueue(given)).toThrow(/^Expected a Redis URL(?!.*sesame)/),
);

test.each([
  ['absent', () => require('no-such-package'), /needs BullMQ.*npm install bullmq ioredis/],
  ['too old', () => ({ Queue: class {} }), /too old.*npm install bullmq@latest/],
])('when BullMQ is %s, the queue says what to install', (_, load, advice) => {
  jest.isolateModules(() => {
    jest.doMock('bullmq', load);
    expect(() => require('../../dist/queue').createQueue({ url: 'redis://127.0.0.1:1' })).toThrow(advice);
  });
});
