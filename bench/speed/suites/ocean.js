// The authors' fixed fit by every solver, and whether their answers agree.
const os = require('node:os');
const { atLeast, atMost, figure } = require('../../common/markdown');
const { pooled, timeRatio, timing } = require('../run');

function largestDifference(terms, others) {
  const ofTerm = ({ coefficients }, k) =>
    coefficients.reduce((most, value, i) => Math.max(most, Math.abs(value - others[k].coefficients[i])), 0);
  return Math.max(...terms.map(ofTerm));
}

/** Labels in order of first appearance, so that equal partitions are equal lists. */
function canonical({ clusters }) {
  const order = new Map([...new Set(clusters)].map((label, rank) => [label, rank]));
  return Array.from(clusters, (label) => order.get(label)).join();
}

function* agreement(name, terms, others, tolerance) {
  const difference = largestDifference(terms, others);
  const differing = terms.filter((term, k) => canonical(term) !== canonical(others[k])).length;
  const figures = [
    figure(`Largest difference in a coefficient, ${name}`, difference, { target: atMost(tolerance) }),
    figure(`Terms whose clusters differ, ${name}`, differing, { target: atMost(0) }),
  ];
  for (const one of figures) yield { ...one, essential: true };
}

module.exports = async function* ocean(run) {
  const { label, published } = await run.ocean();
  const cores = os.availableParallelism();
  const fast = {
    one: ['`condensed`, one thread', { threads: 1 }],
    ...(cores > 2 && { two: ['`condensed`, two threads', { threads: 2 }] }),
    all: [`\`condensed\`, all ${cores} threads`, {}],
    narrow: ['`condensed`, one thread, 128-bit vectors', { threads: 1 }, { SCVC_KERNELS: 'portable' }],
  };
  const slow = {
    full: ['`full`'],
    tree: ['pure JS, block elimination', { pureJs: 'tree' }],
    condensed: ['pure JS, condensed', { pureJs: 'condensed' }],
  };
  const results = {};
  const rounds = await run.inTurns(
    Object.values(fast).map(
      ([name, settings, variables]) =>
        (round) =>
          run.fixedOceanFit(name + round, settings, variables),
    ),
  );
  Object.keys(fast).forEach((key, i) => (results[key] = pooled(rounds[i])));
  for (const [key, [name, settings]] of Object.entries({ ...fast, ...slow })) {
    results[key] ??= await (key === 'full' ? run.fullFit() : run.fixedOceanFit(name, settings));
    yield timing(`${label}, fixed fit: ${name}`, results[key]);
  }

  const { one, all, two = all, narrow, full, tree, condensed } = results;
  yield timeRatio('Speed-up over `full`, one thread each', full, one, atLeast(70));
  yield timeRatio('Speed-up over pure JS', tree, one, atLeast(50));
  yield timeRatio('… from the algorithm: condensed against block elimination, both in JS', tree, condensed);
  yield timeRatio('… from fusing its passes in C++, with 128-bit vectors', condensed, narrow);
  yield timeRatio("… from the machine's widest vector instructions", narrow, one);
  yield timeRatio('Speed-up of two threads over one', one, two, atLeast(1.4));

  const others = [full, tree, condensed].flatMap((result) => result.terms);
  yield* agreement('against the three other solvers', [...one.terms, ...one.terms, ...one.terms], others, 1e-6);
  yield* agreement('all threads against one', one.terms, all.terms, 0);
  if (published) yield* agreement('against the published result', one.terms, published, 1e-6);
};
