// What the server suites run in a process of its own.
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { isMainThread, Worker, workerData } = require('node:worker_threads');
const { fit, loadModelAsync } = require('../../dist');
const { addon } = require('../../dist/native/addon');
const { spareMemory } = require('../../dist/runtime/machine');
const { serve } = require('../common/child');
const { peakBytes, timed } = require('./gauges');

/** The process is idle once it uses under this share of a core for this long. */
const IDLE_SHARE = 0.1;
const IDLE_WINDOW_MS = 20;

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
  // Each is replaced as it ends, so that there are always five.
  const keepFitting = async () => {
    for (;;) await fitOf(large, { signal: controller.signal });
  };
  const others = Promise.all(Array.from({ length: 5 }, keepFitting)).catch((error) => {
    if (error !== controller.signal.reason) throw error;
  });
  const behind = await series({ workload, count: 7, pauseMs });
  controller.abort();
  await others;
  return { alone, behind };
}

/** When the fit's memory was given back and the process had ceased to use the processors, whichever came later. */
async function idleSince() {
  while (reserved() > 0) await sleep(1);
  for (;;) {
    const [start, before] = [performance.now(), process.cpuUsage()];
    await sleep(IDLE_WINDOW_MS);
    const { user, system } = process.cpuUsage(before);
    if ((user + system) / 1000 < IDLE_SHARE * IDLE_WINDOW_MS) return start;
  }
}

/** Milliseconds from each abort to idleness. A moment is a delay after the fit has reported so much progress. */
async function abortsToIdle({ workload, settings, moments }) {
  const waits = [];
  for (const [progress, delayMs] of moments) {
    const controller = new AbortController();
    let timer, due;
    const onProgress = ({ fraction }) => {
      if (timer || fraction < progress) return;
      // From when the abort was due, so that a stalled event loop counts too.
      due = performance.now() + delayMs;
      timer = setTimeout(() => controller.abort(), delayMs);
    };
    await fitOf(workload, { ...settings, signal: controller.signal, onProgress }).catch(async (error) => {
      if (error !== controller.signal.reason) throw error;
      waits.push((await idleSince()) - due);
    });
    clearTimeout(timer);
  }
  return waits;
}

async function inFourThreads({ workload, settings, limitMb }) {
  process.env.SCVC_MEMORY_MB = limitMb;
  const start = () => once(new Worker(__filename, { workerData: { workload, settings } }), 'exit');
  await Promise.all(Array.from({ length: 4 }, start));
  return peakBytes();
}

/** A fit's peak memory above what the process held before, what was reserved for it, and its saved size. */
async function footprint({ workload, warmUp }) {
  await fitOf(warmUp);
  const idleBytes = process.memoryUsage.rss();
  let estimate = 0;
  const model = await fitOf(workload, { onProgress: () => (estimate = Math.max(estimate, reserved())) });
  return { peak: peakBytes() - idleBytes, estimate, saved: JSON.stringify(model).length };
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
      summary: await measure(() => model.summary()),
      bytes: fs.statSync(file).size,
    };
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

if (isMainThread) serve({ series, behindLarge, abortsToIdle, inFourThreads, footprint, stalls });
else fitOf(workerData.workload, workerData.settings);
