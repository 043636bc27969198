// This checkout against another one, taking turns.
const path = require('node:path');
const { atLeast, atMost, figure, formatNumber } = require('../../common/markdown');
const { geometricMean, median } = require('../../common/statistics');
const { datasets, groups } = require('../../studies/datasets');
const { pooled, rows, sampled, timeRatio, timing } = require('../run');
const { borderSets, largeSets, otherSets, realSets } = require('../workloads');

/** The environment in which a contender loads the other checkout. */
function otherOf({ against }) {
  if (!against) throw new Error('Name a built checkout with --against.');
  return { SCVC_CONTENDER: path.resolve(against, 'dist') };
}

/** The other checkout's result for the first settings, and then this one's for each. */
async function race(run, name, workload, settings, { rounds, budgetSeconds = 0 }) {
  const contender = (label, own, variables) => (round) =>
    run.measure(`${name}, ${label}${round}`, 'wholeFit', { workload, settings: own, variables, budgetSeconds });
  const other = contender('other checkout', settings[0], otherOf(run));
  const ours = settings.map((own) => contender(JSON.stringify(own), own));
  return (await run.inTurns([other, ...ours], rounds)).map(pooled);
}

function* compared(name, ours, other, target) {
  yield timing(`${name}, the other checkout`, other);
  yield timing(`${name}, this one`, ours);
  yield timeRatio('… this over the other', ours, other, target);
}

const california = async (run) =>
  run.quick ? run.simulated(run.sizes.large) : (await realSets()).find(({ name }) => name === 'california').workload;

/** The default on each set, and the geometric mean over them all. */
async function* overSets(run, sets, target) {
  const ratios = [];
  for (const { name, workload } of sets.slice(0, run.quick ? 1 : Infinity)) {
    const [other, ours] = await race(run, name, workload, [{}], { rounds: 3 });
    yield* compared(name, ours, other, atMost(1));
    ratios.push(median(ours.seconds) / median(other.seconds));
  }
  yield figure(`This over the other, geometric mean of ${ratios.length}`, geometricMean(ratios), {
    target: atMost(target),
  });
}

async function* large(run) {
  const grids = [];
  for (const name of groups.satellite) {
    const { table, options } = await datasets[name].load(1, run.quick);
    grids.push({ name, workload: { table, options } });
  }
  yield* overSets(run, [...(await largeSets()), ...grids], 0.4);
}

async function* borders(run) {
  yield* overSets(run, await borderSets(), 0.4);
}

async function* others(run) {
  yield* overSets(run, await otherSets(), 0.8);
}

/** As a busy server fits them: several at once, in a process that has warmed up. */
async function* throughput(run) {
  for (const n of run.quick ? [150] : [300, 1000]) {
    const request = {
      workload: run.simulated(n),
      settings: {},
      fits: Math.ceil((150 * run.sizes.fits) / n),
      atOnce: 4,
    };
    const contender = (label, variables) => (round) =>
      run.measure(`Fits of ${rows(n)}, ${label}${round}`, 'manyFits', { ...request, variables });
    const rounds = await run.inTurns([contender('other checkout', otherOf(run)), contender('this one')], 3);
    const [other, ours] = rounds.map((each) => each.map(({ seconds }) => request.fits / seconds));
    yield sampled(`${rows(n)}, the other checkout, fits a second`, other);
    yield sampled(`${rows(n)}, this one, fits a second`, ours);
    yield figure('… this over the other', median(ours) / median(other), { target: atLeast(2) });
  }
}

async function* fixedFit(run) {
  const { label, fixed } = await run.ocean();
  const [other, ours] = await race(run, `${label}, fixed`, fixed, [{ threads: 1 }], { rounds: 4, budgetSeconds: 1.5 });
  yield* compared(`${label}, fixed fit, one thread`, ours, other, atMost(1));
}

async function* tunedFit(run) {
  const { label, open } = await run.ocean();
  // The other checkout may take minutes on California.
  for (const [name, workload, rounds] of [
    [label, open, 3],
    ['California', await california(run), 1],
  ]) {
    const [other, ours] = await race(run, `${name}, tuned`, workload, [{ refine: false }], { rounds });
    yield* compared(`${name}, tuned \`refine: false\``, ours, other, atMost(0.5));
    yield figure("… its BIC less the other's", ours.bic - other.bic, {
      target: atMost(0),
      note: formatNumber(other.bic),
    });
  }
}

async function* million(run) {
  const name = rows(run.sizes.huge);
  const [other, ours] = await race(run, name, run.simulated(run.sizes.huge), [{}], { rounds: 1 });
  yield* compared(name, ours, other, atMost(0.4));
  yield figure('… peak memory, GB', ours.peakBytes / 1e9, {
    target: atMost(2.5),
    note: `clusters ${ours.clusterCounts}`,
  });
}

module.exports = {
  'against-large': large,
  'against-borders': borders,
  'against-others': others,
  'against-throughput': throughput,
  'against-fixed': fixedFit,
  'against-tuned': tunedFit,
  'against-million': million,
};
