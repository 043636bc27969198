// One run of the benchmark: its sizes, and its measurements, each made once in a process of its own.
const path = require('node:path');
const { startChild } = require('../common/child');
const { figure, formatNumber } = require('../common/markdown');
const { hasReferenceData } = require('../common/paths');
const { median } = require('../common/statistics');
const { fixedSettings, ocean, oceanStandIn, simulated } = require('./workloads');

const FULL = {
  small: 1e3,
  medium: 1e4,
  large: 1e5,
  huge: 1e6,
  fits: 200,
  budgetSeconds: 6,
  rowIterations: 1e7,
  rounds: 4,
};
const QUICK = {
  small: 200,
  medium: 400,
  large: 800,
  huge: 1600,
  fits: 10,
  budgetSeconds: 0,
  rowIterations: 2e5,
  rounds: 1,
};

class Run {
  #known = new Map();
  /** Every measurement by its label, for the JSON file. */
  measurements = {};

  /** `against` is the folder of another built checkout. */
  constructor(quick, against) {
    this.quick = quick;
    this.against = against;
    this.sizes = quick ? QUICK : FULL;
    this.warmUp = oceanStandIn(150, 20);
  }

  #once(key, make) {
    if (!this.#known.has(key)) this.#known.set(key, make());
    return this.#known.get(key);
  }

  ocean() {
    if (this.quick) return this.#once('ocean', () => oceanStandIn(400, 40));
    return this.#once('ocean', () => (hasReferenceData ? ocean() : oceanStandIn(5130, 486)));
  }

  simulated(n, terms = 2) {
    return this.#once(`${n} rows, ${terms} terms`, () => simulated(n, terms));
  }

  /** Runs a task of `contender.js`, or of another script in this folder. `request.variables` are its environment's. */
  measure(label, task, request, script = 'contender.js') {
    return this.#once(label, async () => {
      console.error(`${label} ...`);
      const warmUp = request.workload.options.graph ? this.warmUp.fixed : this.warmUp.open;
      const child = startChild(path.join(__dirname, script), request.variables);
      try {
        const result = await child.call(task, { warmUp, budgetSeconds: this.sizes.budgetSeconds, ...request });
        this.measurements[label] = result;
        return result;
      } finally {
        await child.close();
      }
    });
  }

  /**
   * Each contender's results over several rounds. They take turns, so that a shared machine's changing pace falls on
   * them alike. A contender is called with the suffix for its label.
   */
  async inTurns(contenders, rounds = this.sizes.rounds) {
    const results = contenders.map(() => []);
    for (let round = 1; round <= Math.min(rounds, this.sizes.rounds); round++) {
      for (const [i, contender] of contenders.entries())
        results[i].push(await contender(round > 1 ? `, round ${round}` : ''));
    }
    return results;
  }

  /** The authors' fit, with its coefficients. */
  async fixedOceanFit(name, settings, variables) {
    const { label, fixed } = await this.ocean();
    return this.measure(`${label}, fixed, ${name}`, 'wholeFit', {
      workload: fixed,
      settings,
      variables,
      keepTerms: true,
    });
  }

  /** The yardstick of several suites. */
  fullFit() {
    return this.fixedOceanFit('`full`', { solver: 'full', threads: 1 });
  }

  simulatedFit(name, n, settings) {
    const budgetSeconds = this.sizes.budgetSeconds / 3;
    return this.measure(`${name}, ${rows(n)}`, 'wholeFit', { workload: this.simulated(n), settings, budgetSeconds });
  }

  /** Samples of the seconds an iteration, on one thread. */
  simulatedIteration(n, terms = 2, round = '') {
    return this.measure(`An iteration, ${rows(n)}, ${terms} terms${round}`, 'iteration', {
      workload: this.simulated(n, terms),
      // This λ leaves one cluster after either count, so that the work on clusters cancels too.
      settings: { ...fixedSettings(n), lambda: 1000, threads: 1 },
      counts: [20, 20 + Math.ceil((2 * this.sizes.rowIterations) / (n * terms))],
    });
  }
}

const rows = (n) => `${formatNumber(n)} rows`;
/** One contender's rounds of `wholeFit` as one result, with the times of all. */
const pooled = (rounds) => ({ ...rounds[0], seconds: rounds.flatMap((one) => one.seconds) });
const bytesAboveIdle = ({ peakBytes, idleBytes }) => peakBytes - idleBytes;

/** The median of samples, with their range. */
function sampled(measure, samples, scale = 1, more = []) {
  const [least, most] = [Math.min(...samples), Math.max(...samples)].map((value) => formatNumber(scale * value));
  const spread = samples.length > 1 ? `${least} to ${most}, ${samples.length} runs` : '1 run';
  return figure(measure, scale * median(samples), { note: [spread, ...more].join('; ') });
}

/** The same as a table's cell. */
function spread(samples) {
  const [middle, least, most] = [median(samples), Math.min(...samples), Math.max(...samples)].map((value) =>
    formatNumber(value, 2),
  );
  return samples.length > 1 ? `${middle} (${least} to ${most})` : middle;
}

/** The time of a `wholeFit`, with its peak memory. */
const timing = (name, result) =>
  sampled(`${name}, s`, result.seconds, 1, [`peak ${formatNumber(result.peakBytes / 1e6)} MB`]);

/** How many times as long one `wholeFit` took as another. */
const timeRatio = (measure, first, second, target) =>
  figure(measure, median(first.seconds) / median(second.seconds), { target });

module.exports = { Run, rows, pooled, bytesAboveIdle, sampled, spread, timing, timeRatio };
