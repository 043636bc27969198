// This checkout against another one, taking turns.
const path = require('node:path');
const { atLeast, atMost, figure, formatNumber } = require('../../common/markdown');
const { geometricMean, median } = require('../../common/statistics');
const { pooled, rows, sampled, timeRatio, timing } = require('../run');
const { borderSets, realSets, smallSets } = require('../workloads');

/** The other checkout's result for the first settings, and then this one's for each. */
async function race(run, name, workload, settings, { rounds, budgetSeconds = 0 }) {
  if (!run.against) throw new Error('Name a built checkout with --against.');
  const contender = (label, own, variables) => (round) =>
    run.measure(`${name}, ${label}${round}`, 'wholeFit', { workload, settings: own, variables, budgetSeconds });
  const other = contender('other checkout', settings[0], { SCVC_CONTENDER: path.resolve(run.against, 'dist') });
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

/** The default on each set, and the geometric mean over those that `count`, given the other checkout's result. */
async function* overSets(run, sets, target, { budgetSeconds = 0, count = () => true } = {}) {
  const ratios = [];
  for (const { name, workload } of sets.slice(0, run.quick ? 1 : Infinity)) {
    const [other, ours] = await race(run, name, workload, [{}], { rounds: 3, budgetSeconds });
    yield* compared(name, ours, other);
    if (count(other)) ratios.push(median(ours.seconds) / median(other.seconds));
  }
  yield figure(`This over the other, geometric mean of ${ratios.length}`, geometricMean(ratios), {
    target: atMost(target),
  });
}

async function* borders(run) {
  yield* overSets(run, await borderSets(), 0.5, { count: (other) => Math.max(...other.clusterCounts) > 1 });
}

async function* small(run) {
  yield* overSets(run, await smallSets(), 0.6, { budgetSeconds: 0.5 });
  const simulated = [100, 300].map((n) => ({ name: rows(n), workload: run.simulated(n) }));
  yield* overSets(run, simulated, 0.6, { budgetSeconds: 0.5 });
}

async function* defaultFit(run) {
  yield* overSets(run, await realSets(), 0.5);
  const workload = await california(run);
  const [rounds] = await run.inTurns(
    [(round) => run.measure(`california, predicting${round}`, 'fitAndPredict', { workload })],
    3,
  );
  const fits = { seconds: rounds.map(({ fitSeconds }) => fitSeconds) };
  yield sampled('California: `predictAsync` of as many points, s', pooled(rounds).seconds);
  yield timeRatio("… its rate over the fit's", fits, pooled(rounds), atLeast(15));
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
  yield* compared(name, ours, other, atMost(0.6));
  yield figure('… peak memory, GB', ours.peakBytes / 1e9, {
    target: atMost(other.peakBytes / 1e9),
    note: `clusters ${ours.clusterCounts}`,
  });
}

module.exports = {
  'against-default': defaultFit,
  'against-borders': borders,
  'against-small': small,
  'against-fixed': fixedFit,
  'against-tuned': tunedFit,
  'against-million': million,
};
