const { once } = require('node:events');
const { setTimeout: sleep } = require('node:timers/promises');
const { fit, simulate } = require('../../dist');
const { createService } = require('../../examples/service');

const data = simulate({ n: 120 });
const table = Object.fromEntries(Object.entries(data.table).map(([name, column]) => [name, [...column]]));
const options = { ...data.options, method: 'pse', smoothing: 1e-3 };
const fitOptions = { refine: false, tolerance: 0, maxIterations: 1e8 };
const endless = { table, options: { ...options, method: 'scvc', lambda: 0.05 } };

let server;

async function start(limits) {
  server = createService({ fitOptions, ...limits }).listen(0, '127.0.0.1');
  await once(server, 'listening');
}

async function send(path, body, signal) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const url = `http://127.0.0.1:${server.address().port}${path}`;
  const response = await fetch(url, { method: body ? 'POST' : 'GET', body: text, signal });
  return { status: response.status, ...(await response.json()) };
}

async function until(running, waiting) {
  for (let now; now?.running !== running || now.waiting !== waiting; now = await send('/status')) await sleep(5);
}

afterEach(() => {
  server.close();
  server.closeAllConnections();
});

test('it predicts what the library does, and forgets the model least recently used', async () => {
  await start({ maxModels: 2 });
  const create = () => send('/models', { table, options });
  const predict = ({ id }) => send(`/models/${id}/predict`, { table });
  const [first, second] = [await create(), await create()];
  expect((await predict(first)).predicted).toEqual([...(await fit(table, options)).predict(table).predicted]);
  await create();
  expect([(await predict(first)).status, (await predict(second)).status]).toEqual([200, 404]);
});

test.each([
  [400, 'INVALID_JSON', '{"table":'],
  [400, 'UNKNOWN_COLUMN', { table, options: { ...options, response: 'salinity' } }],
  [400, 'UNKNOWN_OPTION', { table, options: { ...options, solver: 'full' } }],
  [413, 'TOO_LARGE', ' '.repeat(300_000)],
])('a bad request gets %i %s, and the service goes on', async (status, code, body) => {
  await start({ maxBodyBytes: 50_000 });
  expect(await send('/models', body)).toMatchObject({ status, code });
  expect(await send('/models', { table, options })).toMatchObject({ status: 201 });
});

test('the queue is bounded, and a client that leaves gives up its place or its fit', async () => {
  await start({ maxRunning: 1, maxWaiting: 1 });
  const startEndlessFit = () => {
    const client = new AbortController();
    send('/models', endless, client.signal).catch(() => {});
    return client;
  };
  const running = startEndlessFit();
  await until(1, 0);
  const waiting = startEndlessFit();
  await until(1, 1);
  expect(await send('/models', { table, options })).toMatchObject({ status: 503, code: 'BUSY' });

  waiting.abort();
  await until(1, 0);
  const patient = send('/models', { table, options });
  await until(1, 1);
  running.abort();
  expect(await patient).toMatchObject({ status: 201 });
  expect(await send('/status')).toMatchObject({ running: 0, waiting: 0, models: 1 });
});

test('a fit that outlasts the timeout is stopped', async () => {
  await start({ timeoutMs: 200 });
  expect(await send('/models', endless)).toMatchObject({ status: 504, code: 'TIMEOUT' });
  expect(await send('/status')).toMatchObject({ running: 0 });
});
