// What runs in a contender's own process. A workload is { table, options }.
const fs = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { fit } = require(process.env.SCVC_CONTENDER ?? '../../dist');
const { serve } = require('../common/child');
const { fitPureJs } = require('../pure-js');
const { peakBytes, timed } = require('./gauges');

const idleBytes = process.memoryUsage.rss();

/** Calls `once` up to nine times, stopping when the time is used up. */
async function repeat(budgetSeconds, once) {
  const deadline = performance.now() + 1000 * budgetSeconds;
  const results = [];
  do results.push(await once());
  while (results.length < 9 && performance.now() < deadline);
  return results;
}

/** `settings` overrides the workload's options; its `pureJs` names a solver of the JavaScript baseline. */
const fitter =
  ({ pureJs, ...settings }) =>
  ({ table, options }, more) =>
    (pureJs ? fitPureJs : fit)(table, { ...options, ...settings, ...more }, ...(pureJs ? [pureJs] : []));

async function wholeFit({ workload, warmUp, settings, budgetSeconds, keepTerms }) {
  const run = fitter(settings);
  await run(warmUp);
  let first;
  const runs = await repeat(budgetSeconds, async () => {
    const { result: model, seconds, stallMs } = await timed(() => run(workload));
    // Memory is read after the first fit, before the garbage of others can add to it.
    first ??= {
      peakBytes: peakBytes(),
      bic: model.bic,
      clusterCounts: model.terms.map((term) => term.clusterCount),
      terms: keepTerms && model.terms.map(({ name, coefficients, clusters }) => ({ name, coefficients, clusters })),
    };
    return { seconds, stallMs };
  });
  const stallMs = Math.max(...runs.map((one) => one.stallMs));
  return { ...first, idleBytes, stallMs, seconds: runs.map((one) => one.seconds) };
}

/** Seconds an iteration, from the difference between two counts, which cancels the setting up. */
async function iteration({ workload, warmUp, settings, budgetSeconds, counts: [few, many] }) {
  const run = fitter(settings);
  await run(warmUp);
  const secondsFor = async (maxIterations) => (await timed(() => run(workload, { maxIterations }))).seconds;
  return repeat(budgetSeconds, async () => ((await secondsFor(many)) - (await secondsFor(few))) / (many - few));
}

/** Many fits, `atOnce` at a time, while file calls show whether libuv's pool still answers. */
async function manyFits({ workload, warmUp, settings, fits, atOnce }) {
  const run = fitter(settings);
  await run(warmUp);
  const residentBytes = [];
  const bics = new Set();
  let [started, fileCallMs] = [0, 0];
  const client = async () => {
    while (started++ < fits) {
      bics.add((await run(workload)).bic);
      residentBytes.push(process.memoryUsage.rss());
    }
  };
  const fileCalls = setInterval(async () => {
    const start = performance.now();
    await fs.promises.stat(__filename);
    fileCallMs = Math.max(fileCallMs, performance.now() - start);
  }, 20);
  try {
    const { seconds } = await timed(() => Promise.all(Array.from({ length: atOnce }, client)));
    return { seconds, fileCallMs, residentBytes, bics: [...bics] };
  } finally {
    clearInterval(fileCalls);
  }
}

/** Milliseconds from an abort, `delayMs` into the fit or into a phase of it, to the rejection. Null if the fit won. */
async function abort({ workload, settings, delayMs, phase }) {
  const controller = new AbortController();
  let [due, abortedAt] = [];
  const schedule = () => {
    due ??= sleep(delayMs).then(() => {
      abortedAt = performance.now();
      controller.abort();
    });
  };
  if (!phase) schedule();
  const onProgress = (progress) => progress.phase === phase && schedule();
  try {
    await fitter(settings)(workload, { signal: controller.signal, onProgress });
  } catch (error) {
    if (error !== controller.signal.reason) throw error;
  }
  return abortedAt === undefined ? null : performance.now() - abortedAt;
}

serve({ wholeFit, iteration, manyFits, abort });
