// An HTTP service that values rows by a saved model, and refits that model while it serves. docs/service.md walks through it.
// Run it with `node examples/service.js model.json sales.csv`; PORT and HOST are optional.
//
//   GET  /model                          →  200, the model's findings and the columns that it needs
//   POST /predict  { rows }              →  200 { predictions, warnings }, each prediction with its explanation
//   POST /total    { rows, by, weights } →  200 { totals }
//   POST /refit                          →  202, and the file of sales is read again
//   GET  /status                         →  200 { running, waiting, rows, refitting, stale, failure }
const fs = require('node:fs');
const http = require('node:http');
const os = require('node:os');
const { pipeline } = require('node:stream/promises');
const { loadModelAsync, readTable, ScvcError } = require('scvc');

const SERVER_FAULTS = new Set(['INTERNAL', 'LOAD_FAILED']);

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

/** Holds the model that is served. A refit replaces it only once the new one is whole and saved. */
async function keepModel(modelPath, salesPath, signal) {
  const kept = { refitting: false, failure: undefined };
  const serve = (model) => Object.assign(kept, { model, description: model.describe() });
  serve(await loadModelAsync(fs.createReadStream(modelPath)));
  let asked = false;

  /** Requests that come during a refit share one more, which sees their sales. */
  async function refit() {
    asked = true;
    if (kept.refitting) return;
    kept.refitting = true;
    while (asked && !signal.aborted) {
      asked = false;
      try {
        const model = await kept.model.refit(await readTable(salesPath), { signal });
        await pipeline(model.serialize(), fs.createWriteStream(`${modelPath}.new`, { flush: true }));
        await fs.promises.rename(`${modelPath}.new`, modelPath);
        serve(model).failure = undefined;
      } catch (error) {
        kept.failure = error.message;
      }
    }
    kept.refitting = false;
  }
  return Object.assign(kept, { refit });
}

/** A prediction's columns as one object for each row. */
function byRow({ predicted, lower, upper, mean, standardErrors, extrapolated, terms, contributions }) {
  const at = (row, entries) => Object.fromEntries(entries.map(([name, values]) => [name, values[row]]));
  const clusters = terms.filter((term) => term.clusters).map((term) => [term.name, term.clusters]);
  return Array.from(predicted, (value, row) => ({
    predicted: value,
    lower: lower[row],
    upper: upper[row],
    mean: mean?.[row],
    standardError: standardErrors[row],
    extrapolated: extrapolated[row] === 1,
    clusters: at(row, clusters),
    contributions: at(row, Object.entries(contributions)),
  }));
}

async function createService({
  modelPath,
  salesPath,
  // More than the cores, since a small request can overtake large ones only once the library has it.
  maxRunning = 4 * os.availableParallelism(),
  maxWaiting = 16,
  maxBodyBytes = 2 ** 20,
  timeoutMs = 30_000,
  // Those of each total. A client cannot choose, since they set its cost.
  draws = 500,
}) {
  const queue = createQueue(maxRunning, maxWaiting);
  const closing = new AbortController();
  const kept = await keepModel(modelPath, salesPath, closing.signal);

  const routes = {
    'GET /model': () => [200, kept.description],
    'GET /status'() {
      const { description, refitting, failure } = kept;
      const stale = description.warnings.filter(({ code }) => code === 'STALE_MODEL').map(({ message }) => message);
      return [200, { ...queue.status(), rows: description.rows, refitting, stale, failure }];
    },
    async 'POST /predict'(request, signal) {
      const { rows } = await readJson(request, maxBodyBytes);
      const prediction = await queue.run(signal, () => kept.model.predictAsync(rows, { explain: true, signal }));
      return [200, { predictions: byRow(prediction), warnings: prediction.warnings }];
    },
    async 'POST /total'(request, signal) {
      const { rows, by, weights } = await readJson(request, maxBodyBytes);
      // What these very houses would fetch includes the noise of each sale.
      const options = { by, weights, noise: true, count: draws, signal };
      return [200, { totals: await queue.run(signal, () => kept.model.total(rows, options)) }];
    },
    'POST /refit'() {
      kept.refit();
      return [202, {}];
    },
  };

  async function route(request, signal) {
    const handle = routes[`${request.method} ${request.url}`];
    if (!handle) throw refusal(404, 'NOT_FOUND', `The routes are ${Object.keys(routes).join(', ')}.`);
    return handle(request, signal);
  }

  const server = http.createServer({ requestTimeout: timeoutMs }, async (request, response) => {
    // A client that leaves, or a request that takes too long, frees its cores at once.
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(refusal(504, 'TIMEOUT', 'The request took too long.')), timeoutMs);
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
  return server.on('close', () => closing.abort());
}

async function main([modelPath, salesPath]) {
  if (!salesPath) throw new Error('Usage: node service.js model.json sales.csv');
  // There is no authentication, so only this machine is served unless HOST says otherwise.
  const { PORT = 3000, HOST = '127.0.0.1' } = process.env;
  const server = await createService({ modelPath, salesPath });
  server.listen(Number(PORT), HOST, () => console.log(`Listening on http://${HOST}:${server.address().port}`));
}

if (require.main === module) {
  main(process.argv.slice(2)).catch((error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
}

module.exports = { createService };
