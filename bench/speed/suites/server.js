// One process under load: fair turns, aborts, a memory limit, and stalls of the event loop.
const { atMost, figure, formatNumber, under } = require('../../common/markdown');
const { median } = require('../../common/statistics');
const { rows, sampled } = require('../run');
const { fixedSettings, roughened } = require('../workloads');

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
  const { medium } = run.sizes;
  // While the sites are prepared, as the native work starts, and well into it.
  const early = [
    [0, 100],
    [0.02, 100],
    [0.02, 1000],
  ];
  // The default fit's search, resampling, last tuning and kriging.
  const late = [0.2, 0.4, 0.75, 0.9].map((progress) => [progress, 20]);
  const cases = [
    ['the default fit', 2 * medium, {}, [...early, ...late]],
    ['`refine: false`', 4 * medium, { refine: false }, early],
    ["`solver: 'full'`", medium / 2, { solver: 'full', refine: false }, [...early, [0.02, 4000]]],
    ...['scc', 'scc-scad', 'pse', 'gwr'].map((method) => [`\`${method}\``, 10 * medium, { method }, early]),
  ];
  for (const [name, n, settings, moments] of cases) {
    const request = { workload: run.simulated(n), settings, moments: run.quick ? [[0, 1]] : moments };
    const waits = await measure(run, `Aborts of ${name}`, 'abortsToIdle', request);
    yield figure(`From an abort to idle cores: ${name}, ${rows(n)}, ms`, waits.length ? Math.max(...waits) : NaN, {
      target: under(250),
      note: `the longest of ${waits.length}`,
    });
  }
}

async function* memory(run) {
  const [n, limitMb] = [3 * run.sizes.medium, 420];
  const request = { workload: run.simulated(n), settings: fixedSettings(n), limitMb };
  const peak = await measure(run, 'Four threads under a limit', 'inFourThreads', request);
  yield figure(`Peak of four worker threads, each fitting ${rows(n)}, with a limit of ${limitMb}, MB`, peak / 1e6, {
    target: atMost(limitMb),
  });
  const { medium } = run.sizes;
  for (const [name, workload] of [
    [`${rows(medium)}, 2 terms`, run.simulated(medium)],
    [`${rows(medium)}, 2 terms with rough fields`, roughened(run.simulated(medium))],
    [`${rows(medium)}, 5 terms`, run.simulated(medium, 5)],
  ]) {
    const { peak, estimate, saved } = await measure(run, `Memory of ${name}`, 'footprint', { workload });
    const note = `${formatNumber(estimate / 1e6)} MB reserved; saved as ${formatNumber(saved / 1e6)} MB`;
    yield figure(`The default fit of ${name}: peak above idle, MB`, peak / 1e6, {
      target: atMost(estimate / 1e6),
      note,
    });
  }
}

async function* stalls(run) {
  const n = run.sizes.large;
  // The search is cut short. The borders that it then leaves out make the fit keep its fields, which predict slowest.
  const settings = { resamples: 0, maxClusters: 1 };
  const { bytes, summary, ...calls } = await measure(run, 'Stalls', 'stalls', { workload: run.simulated(n), settings });
  for (const [name, { seconds, stallMs }] of Object.entries(calls)) {
    const note = `${formatNumber(seconds)} s in all`;
    yield figure(`${name} ${rows(n)}: the longest stall, ms`, stallMs, { target: atMost(50), note });
  }
  yield figure('Its `summary()`, which is synchronous, ms', summary.stallMs);
  yield figure('The saved model, MB', bytes / 1e6);
}

module.exports = { fairness, aborts, memory, stalls };
