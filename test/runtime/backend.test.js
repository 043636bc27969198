const { execFileSync } = require('node:child_process');
const { getEventListeners } = require('node:events');
const { fit, simulate } = require('../../dist');
const { mapColumns, METHODS } = require('../support/methods');
const { BASE, varyingTable } = require('../support/varying-data');

const small = varyingTable({ rows: 200 });
const FIXED = { ...BASE, refine: false, lambda: 0.05, smoothing: 1e-4 };
// Only an abort ends this.
const ENDLESS = { ...FIXED, tolerance: 0, maxIterations: 2e9 };

/** Runs a script in a process of its own, which must end by itself. */
function inChild(script) {
  const prelude = `const { fit } = require(${JSON.stringify(require.resolve('../../dist'))});
    const [table, FIXED, ENDLESS] = ${JSON.stringify([small, FIXED, ENDLESS])};`;
  return execFileSync(process.execPath, ['-e', `const prelude = ${JSON.stringify(prelude)}; ${prelude} ${script}`], {
    encoding: 'utf8',
    timeout: 60_000,
  }).trim();
}

describe.each(Object.entries(METHODS))('%s', (_, method) => {
  test('reports progress that rises to 1', async () => {
    const seen = [];
    await fit(small, { ...BASE, ...method, onProgress: ({ fraction }) => seen.push(fraction) });
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
    expect([seen[0], seen.at(-1), seen.length > 3]).toEqual([0, 1, true]);
  });

  test.each([0, 0.02, 0.3, 1])("an abort at progress %d rejects with the signal's reason", async (when) => {
    const controller = new AbortController();
    const onProgress = ({ fraction }) => fraction >= when && controller.abort('enough');
    await expect(fit(small, { ...BASE, ...method, signal: controller.signal, onProgress })).rejects.toBe('enough');
  });
});

test('a signal that has already aborted starts nothing', async () => {
  const onProgress = jest.fn();
  await expect(fit(small, { ...BASE, signal: AbortSignal.abort('early'), onProgress })).rejects.toBe('early');
  expect(onProgress).not.toHaveBeenCalled();
});

test('many fits can share one signal, and leave no listener on it', async () => {
  const controller = new AbortController();
  const listeners = () => getEventListeners(controller.signal, 'abort').length;
  const fits = Array.from({ length: 20 }, () => fit(small, { ...ENDLESS, signal: controller.signal }).catch(String));
  expect(listeners()).toBe(1);
  controller.abort('shutdown');
  expect([new Set(await Promise.all(fits)), listeners()]).toEqual([new Set(['shutdown']), 0]);
});

test('an error in onProgress ends the fit', async () => {
  const error = new Error('mine');
  const onProgress = ({ phase }) => {
    if (phase === 'fitting') throw error;
  };
  await expect(fit(small, { ...ENDLESS, onProgress })).rejects.toBe(error);
});

test('the table may change as soon as fit has returned', async () => {
  const copy = mapColumns(small, (cells) => Float64Array.from(cells));
  const pending = fit(copy, FIXED);
  for (const cells of Object.values(copy)) cells.fill(NaN);
  expect((await pending).fitted).toEqual((await fit(small, FIXED)).fitted);
});

test('many fits at once each get their own answer', async () => {
  const tables = Array.from({ length: 30 }, (_, i) => varyingTable({ seed: i + 1 }));
  const together = await Promise.all(tables.map((table) => fit(table, { ...FIXED, threads: undefined })));
  for (const [i, table] of tables.entries()) expect(together[i].fitted).toEqual((await fit(table, FIXED)).fitted);
});

test('a table large enough to be prepared in a worker fits, refuses and aborts like any other', async () => {
  const { table, options, truth } = simulate({ pattern: 'no-gap', study: 'smooth', n: 9000 });
  const { terms } = await fit(table, { ...options, method: 'pse' });
  expect(terms[1].coefficients[0]).toBeCloseTo(truth.x.coefficients[0], 1);
  await expect(fit({ ...table, twin: table.x }, { ...options, global: ['twin'] })).rejects.toMatchObject({
    name: 'ScvcError',
    code: 'COLLINEAR',
  });
  const controller = new AbortController();
  const onProgress = () => setImmediate(() => controller.abort('stop'));
  await expect(fit(table, { ...options, signal: controller.signal, onProgress })).rejects.toBe('stop');
});

test('files answer while endless fits fill every core, and aborts free the running and the queued', () => {
  const script = `
    const controllers = Array.from({ length: 40 }, () => new AbortController());
    const fits = controllers.map(({ signal }) => fit(table, { ...ENDLESS, signal }).catch((reason) => reason));
    setTimeout(async () => {
      await require('node:fs/promises').stat('.');
      for (const controller of controllers.toReversed()) controller.abort('stopped');
      console.log([...new Set(await Promise.all(fits))].join(), (await fit(table, FIXED)).terms.length);
    }, 300);`;
  expect(inChild(script)).toBe('stopped 2');
});

test('workers can fit, and be terminated in mid-fit', () => {
  const script = `
    const { Worker } = require('node:worker_threads');
    const { once } = require('node:events');
    const source = prelude + \`
      fit(table, FIXED).then(() => {
        for (let i = 0; i < 3; i++) fit(table, { ...ENDLESS, threads: 2 });
        setTimeout(() => require('node:worker_threads').parentPort.postMessage(0), 50);
      });\`;
    (async () => {
      for (let round = 0; round < 6; round++) {
        const worker = new Worker(source, { eval: true });
        await once(worker, 'message');
        await worker.terminate();
        // The later rounds share the pool with this thread.
        if (round >= 2) await fit(table, FIXED);
      }
      console.log('survived');
    })();`;
  expect(inChild(script)).toBe('survived');
});

test('the process can exit in mid-fit', () => {
  expect(inChild(`fit(table, ENDLESS); setTimeout(() => { console.log('bye'); process.exit(0); }, 200);`)).toBe('bye');
});
