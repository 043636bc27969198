import type { Command } from 'commander';
import { tableOf } from '../io/columns/dataset';
import { checkOutputs } from '../io/writing/output';
import { STANDARD_STREAM } from '../io/source/source';
import { formatOf } from '../io/writing/endings';
import { writeTable } from '../io/writing/write-table';
import { simulate } from '../outputs/simulation/simulate';
import type { SimulateOptions, Smoothness } from '../outputs/simulation/types';
import { toNumber } from '../table/cells';
import { number } from './flags';
import { readInput } from './inputs';

interface Flags extends Omit<SimulateOptions, 'locations' | 'fields'> {
  locations?: string;
  out?: string;
  fieldIntercept?: number;
  fieldSlope?: number;
  fieldRange?: number;
  fieldSmoothness?: Smoothness;
}

const EXAMPLE = `
Example:
  scvc simulate --pattern no-gap | scvc fit - --response y --covariates x --coordinates s1,s2`;

function withFields({
  fieldIntercept,
  fieldSlope,
  fieldRange,
  fieldSmoothness,
  ...options
}: Omit<Flags, 'locations' | 'out'>): SimulateOptions {
  const fields = { intercept: fieldIntercept, slope: fieldSlope, range: fieldRange, smoothness: fieldSmoothness };
  return Object.values(fields).some((value) => value !== undefined) ? { ...options, fields } : options;
}

async function run({ out = STANDARD_STREAM, locations: path, ...flags }: Flags): Promise<void> {
  formatOf(out);
  checkOutputs([out], path === undefined ? [] : [path]);
  const locations = path === undefined ? undefined : tableOf(await readInput([path], {}));
  const { table, truth } = simulate({ ...withFields(flags), locations });
  const { s1, s2, x, y, ...sizes } = table;
  const columns = Object.entries({
    s1,
    s2,
    x,
    y,
    true_intercept: truth.intercept.coefficients,
    true_slope: truth.x.coefficients,
    region_intercept: truth.intercept.regions,
    region_slope: truth.x.regions,
    ...sizes,
  }).map(([name, values]) => ({ name, values }));
  await writeTable(out, { columns: [], rows: y.length }, columns, [s1, s2]);
}

export function addSimulate(program: Command): void {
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
    .option('--out <file>', '.csv, .tsv or .geojson (default: standard output)')
    .addHelpText('after', EXAMPLE)
    .action(run);
}
