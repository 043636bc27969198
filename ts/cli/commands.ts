// Each command's arguments and help. Its code is loaded only when it runs, as loading is most of a short run.
import type { Command } from 'commander';
import { toNumber } from '../table/cells';
import { addModelFlags, addOutputFlags, addReadFlags, addRowFlags, names, number } from './flags';

/** Under the 10 s that Docker allows between SIGTERM and SIGKILL. */
const GRACE_SECONDS = 7;

const loaded =
  <Given extends unknown[]>(load: () => Promise<{ run: (...given: Given) => Promise<void> }>) =>
  async (...given: Given) =>
    (await load()).run(...given);

const FIT_EXAMPLE = `
Example:
  scvc fit ocean.csv --response salinity --covariates temperature \\
      --coordinates latitude,depth --space section --out results.csv --report report.html`;

function addFit(program: Command): void {
  const command = program
    .command('fit')
    .description('fit a model to a table, and print its summary')
    .argument(
      '<file...>',
      'a table, a GIS file, a grid or ocean data, and any rasters of covariates; files to join; - for standard input',
    )
    .option('--method <name>', 'scvc (default), scc, scc-scad, pse or gwr')
    .option('--by <column>', 'fit each group of rows that share a value of this column')
    .addHelpText('after', FIT_EXAMPLE)
    .action(loaded(() => import('./fit.js')));
  addReadFlags(addModelFlags(addOutputFlags(command)));
}

const REFIT_EXAMPLE = `
Example:
  scvc refit model.json sales.csv --model today.json`;

function addRefit(program: Command): void {
  const command = program
    .command('refit')
    .description("fit other rows quickly, with a saved model's borders and variances")
    .argument('<model>', 'a file written by fit --model')
    .argument('<file...>', 'all the rows to fit, old and new, as for fit')
    .option('--graph <file>', 'the neighbours among these rows, if the model had a graph')
    .addHelpText('after', REFIT_EXAMPLE)
    .action(loaded(() => import('./refit.js')));
  addReadFlags(addRowFlags(addOutputFlags(command)));
}

const PREDICT_EXAMPLES = `
Examples:
  scvc predict model.json new.csv --out predictions.csv
  scvc predict model.json new.csv elevation.tif --out predictions.csv
  scvc predict model.json --grid 500 --out coefficients.tif
  scvc predict model.json elevation.tif rain.tif --out predictions.tif
  scvc predict model.json cells.csv --total --by year --weights area`;

function addPredict(program: Command): void {
  const command = program
    .command('predict')
    .description('predict new rows, a map or totals, from a saved model')
    .argument('<model>', 'a file written by fit --model')
    .argument('[file...]', "a table of the model's covariates and coordinates, - for standard input, or rasters")
    .option('--out <file>', 'a table as .csv, .tsv, .geojson, .gpkg or .parquet (default: printed), or a map as .tif')
    .option('--grid <size>', "predict on cells of this size, or width,height, in the coordinates' unit", (text) =>
      names(text).map(number),
    )
    .option('--level <share>', 'the coverage of the interval (default: 0.95)', number)
    .option('--explain', 'add what each term and effect contributes')
    .option(
      '--draws <count>',
      'add so many joint draws; with --total, how many its error rests on (default: 500)',
      number,
    )
    .option('--total', "give the sum over the rows or the map's cells, with its error")
    .option('--by <column>', 'a total for each value of this column or band')
    .option('--weights <column>', 'multiply each row by this column or band; a map has cell_area')
    .option('--noise', 'draw or add up new observations, rather than their expected values')
    .option('--seed <number>', 'seeds the draws (default: 1)', number)
    .option('--json', 'print the totals as JSON')
    .addHelpText('after', PREDICT_EXAMPLES)
    .action(loaded(() => import('./predict.js')));
  addReadFlags(addRowFlags(command));
}

function addDescribe(program: Command): void {
  program
    .command('describe')
    .description("print a saved model's findings, and the columns that it needs, as JSON")
    .argument('<model>', 'a file written by fit --model')
    .option('--json', 'print JSON (default)')
    .option('--text', 'print the summary instead')
    .action(loaded(() => import('./describe.js')));
}

function addReport(program: Command): void {
  const command = program
    .command('report')
    .description('write a page of maps, the regions, the segments or the fronts, from a saved model')
    .argument('<model>', 'a file written by fit --model')
    .argument('[file...]', 'the table that was fitted, to draw its polygons')
    .option('--out <file>', 'the HTML page (default: standard output, unless that is a terminal)')
    .option('--regions <file>', 'write each cluster as a polygon, in GeoJSON')
    .option('--segments <file>', 'write the borders as short lines with their support, in GeoJSON')
    .option('--fronts <file>', 'write the fronts as lines, the strongest first, in GeoJSON')
    .action(loaded(() => import('./report.js')));
  addReadFlags(command);
}

function addCompare(program: Command): void {
  const command = program
    .command('compare')
    .description('fit several methods to one table, and cross-validate them')
    .argument('<file...>', 'a table, as for fit')
    .option('--methods <names>', 'any of scvc, scc, scc-scad, pse, gwr (default: all that fit the model)', names)
    .option('--folds <count>', 'the folds of cross-validation; 0 skips it (default: 5)', number)
    .option('--blocks', 'also cross-validate on spatial blocks, which tests prediction far from the data')
    .option('--blocks-per-fold <count>', 'fewer make larger blocks; implies --blocks (default: 4)', number)
    .option('--latest <count>', 'with --time, also predict so many of the latest times from the earlier ones', number)
    .option('--against <file>', 'a JSON object of changes to the options, to compare on the same folds')
    .option('--json', 'print the comparison as JSON')
    .option('--redis <url>', 'fit on the workers of a queue')
    .action(loaded(() => import('./compare.js')));
  addReadFlags(addModelFlags(command));
}

const SIMULATE_EXAMPLE = `
Example:
  scvc simulate --pattern no-gap | scvc fit - --response y --covariates x --coordinates s1,s2`;

function addSimulate(program: Command): void {
  program
    .command('simulate')
    .description("write seeded data from the paper's studies, with the true coefficients and regions")
    .option(
      '--study <study>',
      '1 (constant within regions), 2 (smooth within regions; default) or smooth',
      (text) => toNumber(text) || text,
    )
    .option('--pattern <name>', 'how locations avoid the borders: mst-equal, mst-unequal or no-gap')
    .option('--correlation <strength>', "the covariate's spatial correlation: weak (default) or strong")
    .option('--n <rows>', 'the number of rows (default: 1000)', number)
    .option('--noise <number>', "the noise's standard deviation (default: the study's)", number)
    .option('--family <name>', 'gaussian (default), poisson or binomial')
    .option('--exposure <mean>', 'for poisson: adds a column of exposures with this mean', number)
    .option('--trials <count>', 'for binomial: adds a column with this many trials in each row', number)
    .option('--overdispersion <number>', 'makes counts or successes vary more (default: 0)', number)
    .option('--field-intercept <sd>', 'adds a random field of this standard deviation to the intercept', number)
    .option('--field-slope <sd>', 'adds a random field of this standard deviation to the slope', number)
    .option('--field-range <distance>', "the fields' range (default: 0.1)", number)
    .option('--field-smoothness <number>', "the fields' Matérn smoothness: 0.5 (default) or 1.5", number)
    .option('--seed <number>', 'seeds the draw (default: 1)', number)
    .option('--locations <file>', 'a table of s1 and s2, and optionally region_intercept and region_slope')
    .option('--out <file>', '.csv, .tsv, .geojson, .gpkg or .parquet (default: standard output)')
    .addHelpText('after', SIMULATE_EXAMPLE)
    .action(loaded(() => import('./simulate.js')));
}

function addWorker(program: Command): void {
  program
    .command('worker')
    .description('take fits from a queue on Redis, until stopped')
    .requiredOption('--redis <url>', 'the server, as in redis://localhost:6379')
    .option('--threads <count>', 'the most cores for one fit (default: all)', number)
    .option('--concurrency <count>', 'fits at a time (default: as many as threads)', number)
    .option(
      '--grace <seconds>',
      'on SIGTERM, how long fits may go on before they are handed back',
      number,
      GRACE_SECONDS,
    )
    .action(loaded(() => import('./queue.js')));
}

export const COMMANDS = [addFit, addRefit, addPredict, addDescribe, addReport, addCompare, addSimulate, addWorker];
