// What the server suites run in a process of its own.
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { isMainThread, Worker, workerData } = require('node:worker_threads');
const { fit, loadModelAsync } = require('../../dist');
const { addon } = require('../../dist/native/addon');
const { spareMemory } = require('../../dist/scheduling/machine');
const { serve } = require('../common/child');
const { peakBytes, timed } = require('./gauges');

const fitOf = ({ table, options }, settings) => fit(table, { ...options, ...settings });
const reserved = () => addon().reserve(0, spareMemory()).reserved;

/** Seconds for each of several fits, one after another. */
async function series({ workload, settings, count, pauseMs = 0 }) {
  const seconds = [];
  while (seconds.length < count) {
    await sleep(pauseMs);
    seconds.push((await timed(() => fitOf(workload, settings))).seconds);
  }
  return seconds;
}

async function behindLarge({ workload, large, pauseMs }) {
  const alone = (await series({ workload, count: 6 })).slice(1);
  const controller = new AbortController();
  const others = Promise.allSettled(Array.from({ length: 5 }, () => fitOf(large, { signal: controller.signal })));
  const behind = await series({ workload, count: 7, pauseMs });
  controller.abort();
  await others;
  return { alone, behind };
}

/** Milliseconds from each abort until the last native job has returned, and with it the fit's memory. */
async function abortsToIdle({ workload, settings, delaysMs }) {
  const waits = [];
  for (const delayMs of delaysMs) {
    const signal = AbortSignal.timeout(delayMs);
    let abortedAt;
    signal.addEventListener('abort', () => (abortedAt = performance.now()));
    await fitOf(workload, { ...settings, signal }).catch(async (error) => {
      if (error !== signal.reason) throw error;
      while (reserved() > 0) await sleep(1);
      waits.push(performance.now() - abortedAt);
    });
  }
  return waits;
}

async function inFourThreads({ workload, settings, limitMb }) {
  process.env.SCVC_MEMORY_MB = limitMb;
  const start = () => once(new Worker(__filename, { workerData: { workload, settings } }), 'exit');
  await Promise.all(Array.from({ length: 4 }, start));
  return peakBytes();
}

/** The longest stall of the event loop in each call. */
async function stalls({ workload, settings }) {
  const model = await fitOf(workload, settings);
  const { table } = workload;
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'scvc-bench-'));
  const file = path.join(folder, 'model.json');
  const fresh = { ...table, s1: table.s1.map((value) => value + 1e-4) };
  const measure = async (work) => {
    const { seconds, stallMs } = await timed(work);
    return { seconds, stallMs };
  };
  try {
    return {
      Predicting: await measure(() => model.predictAsync(fresh)),
      Saving: await measure(() => fs.promises.writeFile(file, model.serialize())),
      Loading: await measure(() => loadModelAsync(fs.createReadStream(file))),
      bytes: fs.statSync(file).size,
    };
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

if (isMainThread) serve({ series, behindLarge, abortsToIdle, inFourThreads, stalls });
else fitOf(workerData.workload, workerData.settings);
