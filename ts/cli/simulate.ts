import type { Command } from 'commander';
import { tableOf } from '../io/dataset';
import { checkOutputs } from '../io/output';
import { STANDARD_STREAM } from '../io/source';
import { formatOf, writeTable } from '../io/write-table';
import { simulate } from '../simulation/simulate';
import type { SimulateOptions } from '../simulation/types';
import { toNumber } from '../table/cells';
import { number } from './flags';
import { readInput } from './inputs';

type Flags = Omit<SimulateOptions, 'locations'> & { locations?: string; out?: string };

const EXAMPLE = `
Example:
  scvc simulate --pattern no-gap | scvc fit - --response y --covariates x --coordinates s1,s2`;

async function run({ out = STANDARD_STREAM, locations: path, ...options }: Flags): Promise<void> {
  formatOf(out);
  checkOutputs([out], path === undefined ? [] : [path]);
  const locations = path === undefined ? undefined : tableOf(await readInput([path], {}));
  const { table, truth } = simulate({ ...options, locations });
  const columns = Object.entries({
    ...table,
    true_intercept: truth.intercept.coefficients,
    true_slope: truth.x.coefficients,
    region_intercept: truth.intercept.regions,
    region_slope: truth.x.regions,
  }).map(([name, values]) => ({ name, values }));
  await writeTable(out, { columns: [], rows: table.y.length }, columns, [table.s1, table.s2]);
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
    .option('--seed <number>', 'seeds the draw (default: 1)', number)
    .option('--locations <file>', 'a table of s1 and s2, and optionally region_intercept and region_slope')
    .option('--out <file>', '.csv, .tsv or .geojson (default: standard output)')
    .addHelpText('after', EXAMPLE)
    .action(run);
}
