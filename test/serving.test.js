// What a server relies on: fair turns, one account of memory, and predicting, saving and loading off the event loop.
const { spawnSync } = require('node:child_process');
const { once } = require('node:events');
const { setTimeout: sleep } = require('node:timers/promises');
const { Worker } = require('node:worker_threads');
const { fit, loadModelAsync, readTable, simulate } = require('../dist');
const { save, savedLength } = require('../dist/model/saved');
const { addon } = require('../dist/native/addon');
const { admit } = require('../dist/scheduling/admission');
const { cores, spareMemory } = require('../dist/scheduling/machine');
const { failure, scratchFolder } = require('./support/files');
const { MAIN } = require('./support/redis');

const { table, options } = simulate({ n: 150 });
const FIXED = { refine: false, knots: 6, lambda: 0.05, smoothing: 1e-3 };
const scratch = scratchFolder();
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

  test('a fit overtakes one that waits for memory, but not with memory that it will need', async () => {
    const { signal } = new AbortController();
    const order = [];
    const enter = (name, share) => admit(share * spareMemory(), signal).then((room) => (order.push(name), room));
    const first = await enter('first', 0.4);
    const rest = [enter('large', 0.8), enter('medium', 0.4), enter('small', 0.001)];
    await rest[2];
    first.leave();
    for (const room of rest) (await room).leave();
    expect(order).toEqual(['first', 'small', 'large', 'medium']);
  });

  test("a worker thread's memory counts here, until the thread ends", async () => {
    const script = `require(${JSON.stringify(require.resolve('../dist/scheduling/admission'))})
      .admit(1e6, new AbortController().signal)
      .then(() => require('node:worker_threads').parentPort.on('message', () => {}).postMessage(0))`;
    const worker = new Worker(script, { eval: true });
    await once(worker, 'message');
    const during = reserved();
    await worker.terminate();
    expect([during, reserved()]).toEqual([1e6, 0]);
  });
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
  const huge = { values: Array(60).fill(new Float64Array(1e6)) };
  expect(() => save(huge)).toThrow(expect.objectContaining(failure('LIMIT_EXCEEDED', /serialize/)));
});

test("fit --by keeps the input's order, and goes on past a group that fails", async () => {
  const cityOf = (row) => (row === 4 ? 'Tiny' : ['Oslo', 'Bern'][row % 2]);
  const rows = Array.from(table.y, (y, i) => ({ city: cityOf(i), s1: table.s1[i], s2: table.s2[i], x: table.x[i], y }));
  scratch.write('data.csv', [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n'));
  const line =
    'fit data.csv --by city --response y --covariates x --coordinates s1,s2 --method gwr --out out.csv --json';
  const run = spawnSync(process.execPath, [MAIN, ...line.split(' ')], { cwd: scratch.folder, encoding: 'utf8' });
  expect(run).toMatchObject({ status: 1, stderr: expect.stringMatching(/^error: city = 'Tiny': [^\n]*\n$/) });
  expect(JSON.parse(run.stdout).groups.map(({ value, error }) => [value, !error])).toEqual([
    ['Oslo', true],
    ['Bern', true],
    ['Tiny', false],
  ]);
  const { fitted } = await readTable(scratch.at('out.csv'));
  expect(fitted[4]).toBeNaN();
  for (const city of ['Oslo', 'Bern']) {
    const own = (_, row) => cityOf(row) === city;
    expect([...fitted].filter(own)).toEqual([...(await fit(rows.filter(own), { ...options, method: 'gwr' })).fitted]);
  }
});
