// npm run studies: repeats the paper's simulation studies, and tests the default fit beyond them.
const os = require('node:os');
const { Argument, InvalidArgumentError, Option, program } = require('commander');
const { rewriteRegions } = require('../common/markdown');
const { hasReferenceData, inProject } = require('../common/paths');
const methods = require('./methods');
const { Results } = require('./results');

const TABLES = {
  ...require('./tables/paper'),
  ...require('./tables/simulated'),
  ...require('./tables/held-out'),
  ...require('./tables/known-borders'),
  ...require('./tables/chance'),
  ...require('./tables/effects'),
  ...require('./tables/times'),
  ...require('./tables/after'),
  ...require('./tables/fronts'),
};

/** One line that rewrites itself on a terminal; elsewhere a line every half minute. */
function progressReporter(total) {
  const start = performance.now();
  const { isTTY } = process.stderr;
  const say = (text, end) => process.stderr.write(isTTY ? `\r\x1b[K${text}${end}` : `${text}\n`);
  let [done, lastLine] = [0, start];
  return ({ dataset, replicate, method }, error) => {
    const now = performance.now();
    done++;
    if (error) {
      say(`Failed: ${method} on ${dataset}, replicate ${replicate}. ${error.message}`, '\n');
      process.exitCode = 1;
    }
    if (!isTTY && done < total && now - lastLine < 30_000) return;
    lastLine = now;
    const minutes = (now - start) / 60_000;
    const left = Math.round((minutes * (total - done)) / done);
    say(`${done} of ${total} fits in ${minutes.toFixed(1)} min, about ${left} min left`, done === total ? '\n' : '');
  };
}

async function main(chosen, { quick, replicates = quick ? 2 : 20, processes, discard = [], only, saved, write }) {
  const results = new Results(inProject(quick ? 'out/studies-quick' : 'out/studies'), { replicates, quick });
  for (const method of discard) results.discard(method);

  const names = Object.keys(TABLES).filter((name) => {
    if (chosen.length > 0 && !chosen.includes(name)) return false;
    const possible = TABLES[name].datasets.length > 0;
    if (!possible) console.error(`Skipping '${name}': set SCVC_REFERENCE_DATA to the folder of reference data.`);
    return possible;
  });
  if (!saved) {
    const jobs = results.missing(names.map((name) => TABLES[name])).filter((job) => only?.includes(job.method) ?? true);
    console.error(
      `${jobs.length} fits to make, in ${processes} processes. A run that is stopped resumes where it was.`,
    );
    await results.compute(jobs, processes, progressReporter(jobs.length));
  }

  const locations = hasReferenceData && !quick ? "the authors' locations" : 'generated locations';
  const setting =
    `Means ± standard errors over ${replicates} replicates, each with a fresh covariate. ` +
    `The paper's studies are run on ${locations}; its own figures are in square brackets.`;
  console.log(quick ? `${setting} At these sizes the figures mean nothing.` : setting);
  for (const name of names) {
    const text = TABLES[name].render(results);
    console.log(`\n## ${name}\n\n${text}`);
    if (write) rewriteRegions(inProject(`docs/${TABLES[name].page ?? 'accuracy'}.md`), { [`studies:${name}`]: text });
  }
}

function count(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Expected a whole number, 1 or more.');
  return Number(text);
}

const methodsOption = (flags, description) => new Option(flags, description).choices(Object.keys(methods));

program
  .name('npm run studies --')
  .addArgument(new Argument('[tables...]', 'the tables to make; default: all').choices(Object.keys(TABLES)))
  .option('--replicates <count>', 'draws of each simulated dataset (default: 20)', count)
  .option('--processes <count>', 'fits at once, each on one thread', count, os.availableParallelism())
  .addOption(methodsOption('--discard <methods...>', "forget these methods' results first"))
  .addOption(methodsOption('--only <methods...>', "make only these methods' fits"))
  .option('--quick', 'check that everything runs, at tiny sizes')
  .option('--saved', 'fit nothing: show the results so far')
  .addOption(new Option('--write', 'update the tables in docs/').conflicts('quick'))
  .action(main)
  .parseAsync();
