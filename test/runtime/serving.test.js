// What a server relies on: fair turns, one account of memory, and predicting, saving and loading off the event loop.
const { spawnSync } = require('node:child_process');
const { constants } = require('node:buffer');
const { once } = require('node:events');
const { setTimeout: sleep } = require('node:timers/promises');
const { Worker } = require('node:worker_threads');
const { fit, loadModel, loadModelAsync, simulate } = require('../../dist');
const { save, savedLength } = require('../../dist/model/saved/format');
const { addon } = require('../../dist/native/addon');
const { admit } = require('../../dist/runtime/admission');
const { cores, spareMemory } = require('../../dist/runtime/machine');
const { Turns } = require('../../dist/runtime/turns');
const { failure } = require('../support/files');

const { table, options } = simulate({ n: 150 });
const FIXED = { refine: false, knots: 6, lambda: 0.05, smoothing: 1e-3 };
const reserved = () => addon().reserve(0, spareMemory()).reserved;

async function textOf(model) {
  let text = '';
  for await (const piece of model.serialize()) text += piece;
  return text;
}

describe('scheduling', () => {
  test('a small fit ends while endless large ones hold every core, and their memory is held until they stop', async () => {
    const large = simulate({ n: 2000 });
    const controller = new AbortController();
    const endless = { ...options, ...FIXED, tolerance: 0, maxIterations: 1e9, signal: controller.signal };
    const fits = Promise.allSettled(Array.from({ length: cores() + 1 }, () => fit(large.table, endless)));
    await sleep(500);
    const small = await fit(table, options);
    controller.abort();
    await fits;
    expect(reserved()).toBeGreaterThan(0);
    while (reserved() > 0) await sleep(5);
    expect(small.fitted).toEqual((await fit(table, options)).fitted);
  });

  test('the thread that prepared one large table serves the next alike, and lets the process end', () => {
    const script = `const { fit, simulate } = require(${JSON.stringify(require.resolve('../../dist'))});
      const { table, options } = simulate({ n: 8100 });
      const bic = async (columns) => (await fit(columns, { ...options, method: 'gwr', neighbors: 30 })).bic;
      (async () => {
        const [first, second] = [await bic(table), await bic(table)];
        const refusal = await bic({ ...table, x: table.x.map(() => 1) }).catch(({ code }) => code);
        console.log(JSON.stringify([refusal, first - second, first - (await bic(table))]));
        setImmediate(() => console.log(process.getActiveResourcesInfo().filter((name) => /Timeout|Port/.test(name)).length));
      })();`;
    expect(spawnSync(process.execPath, ['-e', script], { encoding: 'utf8' }).stdout).toBe('["COLLINEAR",0,0]\n0\n');
  });

  test('a fit overtakes one that waits for memory, but not with memory that it will need', async () => {
    const { signal } = new AbortController();
    const order = [];
    const enter = (name, share) => admit(share * spareMemory(), 1, signal).then((room) => (order.push(name), room));
    const first = await enter('first', 0.4);
    const rest = [enter('large', 0.8), enter('medium', 0.4), enter('small', 0.001)];
    await rest[2];
    first.leave();
    for (const room of rest) (await room).leave();
    expect(order).toEqual(['first', 'small', 'large', 'medium']);
  });

  test('a task that is aborted while it waits for its turn gives up its place', async () => {
    const turns = new Turns(1);
    const [kept, dropped] = [new AbortController(), new AbortController()];
    const log = [];
    const task = (name) => async () => {
      log.push(name);
      log.push(await sleep(1, 'done'));
    };
    const ends = [kept, dropped, kept].map(({ signal }, i) => turns.take(task(i), signal));
    dropped.abort('enough');
    expect((await Promise.allSettled(ends)).map(({ reason }) => reason)).toEqual([undefined, 'enough', undefined]);
    expect(log).toEqual([0, 'done', 2, 'done']);
  });

  test("a worker thread's memory counts here, until the thread ends", async () => {
    const script = `require(${JSON.stringify(require.resolve('../../dist/runtime/admission'))})
      .admit(1e6, 1, new AbortController().signal)
      .then(() => require('node:worker_threads').parentPort.on('message', () => {}).postMessage(0))`;
    const worker = new Worker(script, { eval: true });
    await once(worker, 'message');
    const during = reserved();
    await worker.terminate();
    expect([during, reserved()]).toEqual([1e6, 0]);
  });
});

describe('the limits of the machine', () => {
  /** What a process finds on a Linux of 16 cores and 64 GB whose /proc and /sys hold only these files. */
  function limitsUnder(files) {
    const script = `const [fs, os] = [require('node:fs'), require('node:os')];
      const { cores, spareMemory } = require(${JSON.stringify(require.resolve('../../dist/runtime/machine'))});
      Object.assign(os, { availableParallelism: () => 16, totalmem: () => 64e9, freemem: () => 64e9 });
      fs.readFileSync = (path) => (${JSON.stringify(files)})[path] ?? '';
      console.log(JSON.stringify([cores(), spareMemory()]));`;
    return JSON.parse(spawnSync(process.execPath, ['-e', script], { encoding: 'utf8' }).stdout);
  }

  test('those of a parent control group bind, less what its other processes hold', () => {
    const version2 = {
      '/proc/self/cgroup': '0::/web/api\n',
      '/sys/fs/cgroup/web/cpu.max': '250000 100000\n',
      '/sys/fs/cgroup/web/memory.max': '3000000000\n',
      '/sys/fs/cgroup/web/memory.stat': 'anon 1000000000\nfile 1900000000\n',
      '/sys/fs/cgroup/web/api/cpu.max': 'max 100000\n',
      '/sys/fs/cgroup/web/api/memory.max': 'max\n',
    };
    const version1 = {
      '/proc/self/cgroup': '4:memory:/web/api\n2:cpu,cpuacct:/web\n0::/\n',
      '/sys/fs/cgroup/cpu/cpu.cfs_quota_us': '-1\n',
      '/sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n',
      '/sys/fs/cgroup/cpu/web/cpu.cfs_quota_us': '250000\n',
      '/sys/fs/cgroup/cpu/web/cpu.cfs_period_us': '100000\n',
      '/sys/fs/cgroup/memory/web/memory.limit_in_bytes': '3000000000\n',
      '/sys/fs/cgroup/memory/web/memory.stat': 'rss 0\ntotal_cache 1900000000\ntotal_rss 1000000000\n',
      '/sys/fs/cgroup/memory/web/api/memory.limit_in_bytes': '9223372036854771712\n',
    };
    for (const files of [version2, version1]) expect(limitsUnder(files)).toEqual([3, 2e9]);
  });

  test.each([
    ['0::/\n', 'memory.max', 'memory.stat', 'anon 500000000\nfile 900000000\nshmem 800000000\nshmem_thp 0\n'],
    [
      '4:memory:/\n',
      'memory/memory.limit_in_bytes',
      'memory/memory.stat',
      'rss 0\nshmem 0\ntotal_cache 900000000\ntotal_rss 500000000\ntotal_shmem 800000000\n',
    ],
  ])('shared memory, which the group %j counts among its caches, is not spare', (group, limit, stat, counts) => {
    const files = {
      '/proc/self/cgroup': group,
      [`/sys/fs/cgroup/${limit}`]: '1450000000\n',
      [`/sys/fs/cgroup/${stat}`]: counts,
    };
    expect(limitsUnder(files)[1]).toBe(150e6);
  });

  (process.platform === 'linux' ? test : test.skip)(
    'under ulimit -v, a fit runs or is refused, and the process lives',
    () => {
      const script = `const { fit, simulate } = require(${JSON.stringify(require.resolve('../../dist'))});
      const { table, options } = simulate({ n: 9000 });
      const attempt = (settings) => fit(table, { ...options, ...settings }).then(({ method }) => method, ({ code }) => code);
      Promise.all([{ method: 'pse', smoothing: 1, threads: 1 }, { refine: false, solver: 'full' }].map(attempt))
        .then((ends) => console.log(ends.join()));`;
      // Room for Node, but not for the heap of a second thread. Each of glibc's arenas would reserve 64 MB more.
      const line = 'ulimit -v 1300000; MALLOC_ARENA_MAX=1 exec "$0" -e "$1"';
      const run = spawnSync('sh', ['-c', line, process.execPath, script], { encoding: 'utf8' });
      expect(run).toMatchObject({ status: 0, stdout: 'pse,OUT_OF_MEMORY\n' });
    },
  );
});

describe.each([[{}], [FIXED], [{ method: 'gwr' }]])('a model fitted with %j', (settings) => {
  let model;
  beforeAll(async () => (model = await fit(table, { ...options, ...settings })));

  test('predicts many rows off the event loop as it does a few on it', async () => {
    const fresh = simulate({ n: 2500, seed: 2 }).table;
    fresh.x[1030] = NaN;
    const all = await model.predictAsync(fresh, { missing: 'drop' });
    expect(all).toEqual(model.predict(fresh, { missing: 'drop' }));
    const cut = (values) => values.slice(1000, 1050);
    const few = model.predict({ x: cut(fresh.x), s1: cut(fresh.s1), s2: cut(fresh.s2) }, { missing: 'drop' });
    expect([cut(all.upper), cut(all.terms[1].coefficients)]).toEqual([few.upper, few.terms[1].coefficients]);
    const controller = new AbortController();
    const aborted = model.predictAsync(table, { signal: controller.signal });
    controller.abort('enough');
    await expect(aborted).rejects.toBe('enough');
  });

  test('names the row that it cannot predict, whichever batch holds it', async () => {
    const fresh = simulate({ n: 4200, seed: 2 }).table;
    fresh.s1[3] = NaN;
    fresh.s1[2040] = 1e200;
    await expect(model.predictAsync(fresh, { missing: 'drop' })).rejects.toThrow('Row 2040 ');
  });

  test('is saved as the same JSON in pieces, and opens however that is cut or spaced', async () => {
    const text = await textOf(model);
    expect(text).toBe(JSON.stringify(model));
    const respaced = Buffer.from(JSON.stringify(model, null, 2).replaceAll('/', '\\/'));
    const crumbs = Array.from({ length: respaced.length / 7 + 1 }, (_, i) => respaced.subarray(7 * i, 7 * i + 7));
    for (const source of [text, crumbs]) expect(JSON.stringify(await loadModelAsync(source))).toBe(text);
    const altered = text.replace(/(?<=float64":")./, (digit) => (digit === 'A' ? 'B' : 'A'));
    for (const source of [altered, text.slice(0, 5000), '{}', 7, [7]]) {
      await expect(loadModelAsync(source)).rejects.toMatchObject({ code: 'INVALID_MODEL' });
    }
  });
});

test('a model too large for one string says how to save it', () => {
  const small = { values: new Float64Array(10), name: 'é' };
  expect(savedLength(small)).toBe(JSON.stringify(save(small)).length);
  const huge = { values: Array(60).fill(new Float64Array(1e6).map((_, i) => i)) };
  expect(() => save(huge)).toThrow(expect.objectContaining(failure('LIMIT_EXCEEDED', /serialize/)));
  const bytes = new Uint8Array(constants.MAX_STRING_LENGTH + 1);
  expect(() => loadModel(bytes)).toThrow(expect.objectContaining(failure('LIMIT_EXCEEDED', /loadModelAsync/)));
});
