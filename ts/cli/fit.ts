import type { Command } from 'commander';
import { ScvcError } from '../base/errors';
import { tableOf } from '../io/columns/dataset';
import {
  addOutputFlags,
  checkFitOutputs,
  checkMapOutputs,
  type OutputFlags,
  partOutputs,
  pathsOf,
  terminalOf,
  writeFit,
} from './fit-outputs';
import { addModelFlags, addReadFlags } from './flags';
import { fitGroups } from './groups';
import { inputsOf, readJob, type ModelFlags } from './inputs';
import { withFitter } from './queue';
import { withProgress } from './terminal';

type Flags = ModelFlags & OutputFlags & { by?: string; redis?: string };

const EXAMPLE = `
Example:
  scvc fit ocean.csv --response salinity --covariates temperature \\
      --coordinates latitude,depth --space section --out results.csv --report report.html`;

async function run(paths: string[], given: Flags): Promise<void> {
  const [outputs, { by, redis, ...flags }] = partOutputs(given);
  const { out, json, ...ofOneFit } = outputs;
  if (by !== undefined && pathsOf(ofOneFit).length > 0) {
    throw new ScvcError(
      'INVALID_OPTION',
      '--model, --report, --regions, --segments and --fronts hold one fit, so they cannot go with --by.',
    );
  }
  await checkFitOutputs(outputs, inputsOf(paths, flags));
  const { input, options } = await readJob(paths, flags);
  if (by !== undefined) return fitGroups(input, options, { by, redis, out, json }, terminalOf(outputs));
  checkMapOutputs(outputs, options);
  const model = await withFitter(redis, (fit) =>
    withProgress((show) =>
      fit(tableOf(input), { ...options, onProgress: ({ phase, fraction }) => show(phase, fraction) }),
    ),
  );
  await writeFit(model, input, outputs);
}

export function addFit(program: Command): void {
  const command = program
    .command('fit')
    .description('fit a model to a table, and print its summary')
    .argument(
      '<file...>',
      'a table, a GIS file, a grid or ocean data, and any rasters of covariates; files to join; - for standard input',
    )
    .option('--method <name>', 'scvc (default), scc, scc-scad, pse or gwr')
    .option('--by <column>', 'fit each group of rows that share a value of this column')
    .addHelpText('after', EXAMPLE)
    .action(run);
  addReadFlags(addModelFlags(addOutputFlags(command)));
}
