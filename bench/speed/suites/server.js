// One process under load: fair turns, aborts, a memory limit, and stalls of the event loop.
const { atMost, figure, formatNumber, under } = require('../../common/markdown');
const { median } = require('../../common/statistics');
const { rows, sampled } = require('../run');
const { fixedSettings } = require('../workloads');

const measure = (run, label, task, request) => run.measure(label, task, request, 'server-contender.js');

async function* fairness(run) {
  const n = run.quick ? 1500 : 40_000;
  const request = { workload: run.simulated(300), large: run.simulated(n), pauseMs: run.quick ? 0 : 1500 };
  const { alone, behind } = await measure(run, 'A small fit behind large ones', 'behindLarge', request);
  yield sampled(`The default fit of ${rows(300)} alone, s`, alone);
  yield sampled(`The same behind five of ${rows(n)}, s`, behind);
  yield figure('… the slowest, over the time alone', Math.max(...behind) / median(alone), { target: atMost(5) });
}

async function* aborts(run) {
  const delaysMs = run.quick ? [5] : [400, 1200, 3000];
  const cases = [
    ['the default fit', 4, {}],
    ['`refine: false`', 4, { refine: false }],
    ["`solver: 'full'`", 0.5, { solver: 'full', refine: false }],
    ...['scc', 'scc-scad', 'pse', 'gwr'].map((method) => [`\`${method}\``, 10, { method }]),
  ];
  for (const [name, times, settings] of cases) {
    const n = times * run.sizes.medium;
    const request = { workload: run.simulated(n), settings, delaysMs };
    const waits = await measure(run, `Aborts of ${name}`, 'abortsToIdle', request);
    yield figure(
      `From an abort until the work has stopped: ${name}, ${rows(n)}, ms`,
      waits.length ? Math.max(...waits) : NaN,
      {
        target: under(250),
        note: `the longest of ${waits.length}`,
      },
    );
  }
}

async function* memory(run) {
  const [n, limitMb] = [3 * run.sizes.medium, 420];
  const request = { workload: run.simulated(n), settings: fixedSettings(n), limitMb };
  const peak = await measure(run, 'Four threads under a limit', 'inFourThreads', request);
  yield figure(`Peak of four worker threads, each fitting ${rows(n)}, under ${limitMb} MB`, peak / 1e6, {
    target: atMost(limitMb),
  });
}

async function* stalls(run) {
  const n = run.sizes.large;
  // The search is cut short, as it makes no difference to these calls.
  const settings = { resamples: 0, maxClusters: 1 };
  const { bytes, ...calls } = await measure(run, 'Stalls', 'stalls', { workload: run.simulated(n), settings });
  for (const [name, { seconds, stallMs }] of Object.entries(calls)) {
    const note = `${formatNumber(seconds)} s in all`;
    yield figure(`${name} ${rows(n)}: the longest stall, ms`, stallMs, { target: atMost(50), note });
  }
  yield figure('The saved model, MB', bytes / 1e6);
}

module.exports = { fairness, aborts, memory, stalls };
