// npm run bench: measures speed and memory, and prints each figure beside its target. The manual gets only the figures.
const { Argument, Option, program } = require('commander');
const { figureTable, measureTable, rewriteRegions } = require('../common/markdown');
const { inProject, loadJson, save } = require('../common/paths');
const { describeHardware } = require('./machine');
const { drawScaling } = require('./plot');
const { Run } = require('./run');
const against = require('./suites/against');
const growth = require('./suites/growth');
const queue = require('./suites/queue');
const server = require('./suites/server');

const SUITES = {
  sizes: require('./suites/sizes'),
  real: require('./suites/real'),
  ocean: require('./suites/ocean'),
  features: require('./suites/features'),
  after: require('./suites/after'),
  formats: require('./suites/formats'),
  limit: require('./suites/limit'),
  tuning: require('./suites/tuning'),
  scaling: require('./suites/scaling'),
  default: growth.defaultFit,
  comparators: growth.comparators,
  threads: growth.threads,
  backend: require('./suites/backend'),
  fairness: server.fairness,
  aborts: server.aborts,
  memory: server.memory,
  stalls: server.stalls,
  faults: queue.faults,
  workers: queue.workers,
  ...against,
};

/** The suites whose figures are in the manual, by page. */
const PUBLISHED = {
  performance: ['sizes', 'real', 'features', 'after', 'formats', 'ocean'],
  server: ['memory', 'fairness', 'aborts', 'stalls'],
};

const hardwareOf = (suites) => [...new Set(suites.map((suite) => suite.hardware))].join('; ');

/** A failure ends its own suite only, and shows in its table. */
async function runSuite(name, run) {
  const start = performance.now();
  const figures = [];
  run.measurements = {};
  try {
    for await (const figure of SUITES[name](run)) figures.push(figure);
  } catch (error) {
    figures.push({ measure: 'The suite failed', text: error.message.split('\n')[0], met: false, essential: true });
  }
  const seconds = (performance.now() - start) / 1000;
  return { hardware: describeHardware(), date: new Date().toISOString(), seconds, figures, raw: run.measurements };
}

async function main(chosen, { quick, saved, write, against: checkout }) {
  const output = (extension) => inProject(`out/bench${quick ? '-quick' : ''}.${extension}`);
  // Suites that are not run keep their last results.
  const results = loadJson(output('json')) ?? {};
  const names = Object.keys(SUITES).filter((name) =>
    chosen.length > 0 ? chosen.includes(name) : checkout || !against[name],
  );
  const run = new Run(quick, checkout);
  const regions = {};
  for (const name of names) {
    if (!saved) {
      results[name] = await runSuite(name, run);
      const withoutCoefficients = (key, value) => (key === 'terms' ? undefined : value);
      save(output('json'), JSON.stringify(results, withoutCoefficients, 1));
    }
    if (!results[name]) continue;
    const { figures, seconds } = results[name];
    // A suite may lay out its own table.
    const laidOut = figures.find((figure) => figure.table)?.table;
    regions[name] = laidOut ?? measureTable(figures);
    console.log(`\n## ${name} (${Math.round(seconds)} s)\n\n${laidOut ?? figureTable(figures)}\n`);
    // A missed speed is news; a failure or a wrong answer is an error.
    if (figures.some((figure) => figure.essential && !figure.met)) process.exitCode = 1;
  }

  const known = Object.keys(SUITES).flatMap((name) => results[name] ?? []);
  const hardware = hardwareOf(known);
  console.log(quick ? `${hardware}. At these sizes the figures mean nothing.` : hardware);
  const points = known.flatMap((suite) => suite.figures).flatMap((figure) => figure.points ?? []);
  if (points.length) save(write ? inProject('docs/scaling.svg') : output('svg'), drawScaling(points));
  for (const [page, suites] of write ? Object.entries(PUBLISHED) : []) {
    const measured = suites.filter((name) => regions[name]);
    if (measured.length === 0) continue;
    rewriteRegions(inProject(`docs/${page}.md`), {
      'bench:hardware': hardwareOf(measured.map((name) => results[name])),
      ...Object.fromEntries(measured.map((name) => [`bench:${name}`, regions[name]])),
    });
  }
}

program
  .name('npm run bench --')
  .addArgument(new Argument('[suites...]', 'the suites to run; default: all').choices(Object.keys(SUITES)))
  .option('--against <folder>', 'another built checkout, for the suites that compare with one')
  .option('--quick', 'check that everything runs, at tiny sizes')
  .option('--saved', 'measure nothing: use the last results')
  .addOption(new Option('--write', "update the manual's tables and its plot").conflicts('quick'))
  .action(main)
  .parseAsync();
