const { once } = require('node:events');
const { setTimeout: sleep } = require('node:timers/promises');
const { fit, loadModel } = require('../../dist');
const { createService } = require('../../examples/service');
const { csvOf, everyKind, KINDS } = require('../support/every-kind');
const { scratchFolder } = require('../support/files');

const scratch = scratchFolder();
const rows = everyKind(2, 3);
const lengthy = { rows: everyKind(3, 1500) };

let model, server;
beforeAll(async () => (model = await fit(everyKind(1, 300), { ...KINDS.plain, response: 'log(price)' })));

async function start(limits) {
  const paths = { modelPath: scratch.write('model.json', JSON.stringify(model)), salesPath: scratch.at('sales.csv') };
  server = (await createService({ ...paths, ...limits })).listen(0, '127.0.0.1');
  await once(server, 'listening');
}

async function send(path, body, signal) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const url = `http://127.0.0.1:${server.address().port}${path}`;
  const response = await fetch(url, { method: body ? 'POST' : 'GET', body: text, signal });
  return { status: response.status, ...(await response.json()) };
}

async function until(wanted) {
  for (;;) {
    const status = await send('/status');
    if (Object.entries(wanted).every(([key, value]) => status[key] === value)) return status;
    await sleep(5);
  }
}

afterEach(() => {
  server.close();
  server.closeAllConnections();
});

test('it describes, predicts, explains and adds up as the library does', async () => {
  await start();
  const { predicted, mean, contributions } = model.predict(rows, { explain: true });
  expect(await send('/model')).toEqual({ status: 200, ...model.describe() });
  expect((await send('/predict', { rows })).predictions[2]).toMatchObject({
    predicted: predicted[2],
    mean: mean[2],
    contributions: { intercept: contributions.intercept[2], a: contributions.a[2] },
  });
  expect((await send('/total', { rows, by: 'kind' })).totals).toEqual(
    await model.total(rows, { by: 'kind', noise: true }),
  );
});

test('it serves while it refits, saves the new model, and says when that is stale', async () => {
  await start();
  const sales = everyKind(1, 900);
  scratch.write('sales.csv', csvOf(sales));
  expect(await send('/refit', {})).toEqual({ status: 202 });
  expect(await send('/predict', { rows })).toMatchObject({ status: 200 });
  expect(await until({ refitting: false })).toMatchObject({ rows: 900, stale: [expect.stringMatching(/afresh/)] });
  const [wanted] = (await model.refit(sales)).predict(rows).predicted;
  expect((await send('/predict', { rows })).predictions[0].predicted).toBe(wanted);
  expect(loadModel(scratch.read('model.json')).predict(rows).predicted[0]).toBe(wanted);
});

test('a refit that fails leaves the model as it was', async () => {
  await start();
  scratch.write('sales.csv', 'e,n\n1,2\n3,4\n');
  await send('/refit', {});
  expect(await until({ refitting: false })).toMatchObject({ rows: 300, failure: expect.stringMatching(/price/) });
  expect(scratch.read('model.json')).toBe(JSON.stringify(model));
});

test.each([
  [400, 'INVALID_JSON', '/predict', '{"rows":'],
  [400, 'INVALID_TABLE', '/predict', {}],
  [400, 'UNKNOWN_COLUMN', '/total', { rows, by: 'town' }],
  [404, 'NOT_FOUND', '/models', {}],
  [413, 'TOO_LARGE', '/predict', ' '.repeat(300_000)],
])('a bad request gets %i %s, and the service goes on', async (status, code, path, body) => {
  await start({ maxBodyBytes: 50_000 });
  expect(await send(path, body)).toMatchObject({ status, code });
  expect(await send('/predict', { rows })).toMatchObject({ status: 200 });
});

test('the queue is bounded, and a client that leaves gives up its place or its work', async () => {
  await start({ maxRunning: 1, maxWaiting: 1, draws: 100_000 });
  const startLengthyTotal = () => {
    const client = new AbortController();
    send('/total', lengthy, client.signal).catch(() => {});
    return client;
  };
  const running = startLengthyTotal();
  await until({ running: 1, waiting: 0 });
  const waiting = startLengthyTotal();
  await until({ running: 1, waiting: 1 });
  expect(await send('/predict', { rows })).toMatchObject({ status: 503, code: 'BUSY' });

  waiting.abort();
  await until({ running: 1, waiting: 0 });
  const patient = send('/predict', { rows });
  await until({ running: 1, waiting: 1 });
  running.abort();
  expect(await patient).toMatchObject({ status: 200 });
  await until({ running: 0, waiting: 0 });
});

test('a request that takes too long is ended', async () => {
  await start({ timeoutMs: 300, draws: 100_000 });
  expect(await send('/total', lengthy)).toMatchObject({ status: 504, code: 'TIMEOUT' });
  await until({ running: 0 });
});
