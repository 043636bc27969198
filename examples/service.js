// An HTTP service that fits and predicts. Run it with `node examples/service.js`; PORT and HOST are optional.
//
//   POST /models              { table, options }  →  201 { id, summary }
//   POST /models/:id/predict  { table }           →  200 { predicted, lower, upper }
//   GET  /status                                  →  200 { running, waiting, models }
const { randomUUID } = require('node:crypto');
const http = require('node:http');
const os = require('node:os');
const { fit, ScvcError } = require('scvc');

const SERVER_FAULTS = new Set(['INTERNAL', 'LOAD_FAILED']);

// Not those that set the cost of a fit, such as solver, knots, maxIterations and threads.
const OPTIONS = new Set([
  ...['response', 'covariates', 'coordinates', 'space', 'categorical', 'global', 'weights', 'center'],
  ...['family', 'exposure', 'trials'],
  ...['method', 'lambda', 'smoothing', 'missing', 'missingValues', 'dateOrder', 'seed'],
]);

const refusal = (status, code, message) => Object.assign(new Error(message), { status, code });

/** Runs `maxRunning` jobs at a time, lets `maxWaiting` more wait their turn, and refuses the rest. */
function createQueue(maxRunning, maxWaiting) {
  const waiting = new Set();
  let running = 0;

  const waitForTurn = (signal) =>
    new Promise((resolve, reject) => {
      waiting.add(resolve);
      signal.addEventListener('abort', () => waiting.delete(resolve) && reject(signal.reason));
    });

  async function run(signal, job) {
    signal.throwIfAborted();
    if (running < maxRunning) running++;
    else if (waiting.size < maxWaiting) await waitForTurn(signal);
    else throw refusal(503, 'BUSY', 'Too many requests are waiting. Try again later.');
    try {
      return await job();
    } finally {
      const [next] = waiting;
      if (waiting.delete(next)) next();
      else running--;
    }
  }
  return { run, status: () => ({ running, waiting: waiting.size }) };
}

async function readJson(request, maxBytes) {
  const chunks = [];
  let size = 0;
  // Leaving the loop early must not close the socket, which still has to carry the refusal.
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > maxBytes) throw refusal(413, 'TOO_LARGE', `The body exceeds ${maxBytes} bytes.`);
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString()) ?? {};
  } catch {
    throw refusal(400, 'INVALID_JSON', 'The body is not JSON.');
  }
}

function createService({
  // More than the cores, since a small request can overtake large fits only once the library has it.
  maxRunning = 4 * os.availableParallelism(),
  maxWaiting = 16,
  maxBodyBytes = 8 * 2 ** 20,
  maxModels = 50,
  timeoutMs = 120_000,
  // The operator's own, for every fit.
  fitOptions = {},
} = {}) {
  const queue = createQueue(maxRunning, maxWaiting);
  const models = new Map();

  /** A Map keeps the order of insertion, so its first model is the one least recently used. */
  function remember(id, model) {
    models.delete(id);
    models.set(id, model);
    if (models.size > maxModels) models.delete(models.keys().next().value);
  }

  async function route(request, signal) {
    const target = `${request.method} ${request.url}`;
    if (target === 'GET /status') return [200, { ...queue.status(), models: models.size }];
    if (target === 'POST /models') {
      const { table, options } = await readJson(request, maxBodyBytes);
      const unlisted = Object.keys(options ?? {}).find((name) => !OPTIONS.has(name));
      if (unlisted !== undefined) throw refusal(400, 'UNKNOWN_OPTION', `The options are ${[...OPTIONS].join(', ')}.`);
      const model = await queue.run(signal, () => fit(table, { ...options, ...fitOptions, signal }));
      const id = randomUUID();
      remember(id, model);
      return [201, { id, summary: model.summary() }];
    }
    const id = /^POST \/models\/([\w-]+)\/predict$/.exec(target)?.[1];
    const model = models.get(id);
    if (!model) throw refusal(404, 'NOT_FOUND', 'There is no such route or model.');
    remember(id, model);
    const { table } = await readJson(request, maxBodyBytes);
    const { predicted, lower, upper } = await queue.run(signal, () => model.predictAsync(table, { signal }));
    return [200, { predicted: [...predicted], lower: [...lower], upper: [...upper] }];
  }

  const server = http.createServer({ requestTimeout: timeoutMs }, async (request, response) => {
    // A client that leaves, or a fit that takes too long, frees its cores at once.
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(refusal(504, 'TIMEOUT', 'The fit took too long.')), timeoutMs);
    response.on('close', () => {
      clearTimeout(timer);
      controller.abort();
    });
    const [status, body] = await route(request, controller.signal).catch((error) => {
      const status = error instanceof ScvcError ? (SERVER_FAULTS.has(error.code) ? undefined : 400) : error.status;
      if (status) return [status, { code: error.code, message: error.message }];
      if (!response.destroyed) console.error(error);
      return [500, { code: 'INTERNAL', message: 'The service failed.' }];
    });
    request.resume();
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  // Each connection may hold one body in memory.
  server.maxConnections = 4 * (maxRunning + maxWaiting) + 16;
  return server;
}

if (require.main === module) {
  // There is no authentication, so only this machine is served unless HOST says otherwise.
  const { PORT = 3000, HOST = '127.0.0.1' } = process.env;
  const server = createService().listen(Number(PORT), HOST, () => {
    console.log(`Listening on http://${HOST}:${server.address().port}`);
  });
}

module.exports = { createService };
