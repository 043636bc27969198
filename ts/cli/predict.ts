import type { Command } from 'commander';
import { companionPaths } from '../io/formats/companions';
import { tableOf } from '../io/dataset';
import { checkOutputs } from '../io/writing/output';
import { STANDARD_STREAM } from '../io/limits/source';
import { formatOf } from '../io/writing/write-table';
import { count } from '../layout';
import { recordOf } from '../model/model';
import type { PredictOptions } from '../types';
import { axisOf } from './axes';
import { addReadFlags, number } from './flags';
import { readInput, type ReadFlags } from './inputs';
import { resultColumns, writeColumns } from './results';
import { readModel } from './saved-model';
import { complain } from './terminal';

type Flags = ReadFlags & PredictOptions & { out?: string };

async function run(modelPath: string, paths: string[], { out = STANDARD_STREAM, level, missing, ...flags }: Flags) {
  formatOf(out);
  checkOutputs([out], [modelPath, ...paths, ...paths.flatMap(companionPaths)]);
  const model = await readModel(modelPath);
  const input = await readInput(paths, flags);
  const record = recordOf(model);
  const { coordinates } = record;

  // Features stand where their geometry says, whatever the fit's table called its coordinates.
  const table = tableOf(input);
  if (input.geo && coordinates.every((name) => !axisOf(input, name))) {
    const axes = input.geo.location.map((name) => table[name]);
    coordinates.forEach((name, axis) => (table[name] = axes[axis]));
    complain('warning', `The features' locations were taken as ${coordinates.join(' and ')}.`);
  }

  const { terms, predicted, lower, upper, extrapolated } = await model.predictAsync(table, { level, missing });
  const far = extrapolated.reduce((sum, flag) => sum + flag, 0);
  if (far) complain('warning', `Far from every fitted location, and marked as extrapolated: ${count(far, 'row')}.`);
  const columns = resultColumns(record, terms, Object.entries({ predicted, lower, upper, extrapolated }));
  await writeColumns(out, input, coordinates, columns);
}

export function addPredict(program: Command): void {
  const command = program
    .command('predict')
    .description('predict new rows from a saved model')
    .argument('<model>', 'a file written by fit --model')
    .argument('<file...>', "a table with the model's covariates and coordinates; - for standard input")
    .option('--out <file>', "the input with each row's prediction: .csv, .tsv or .geojson (default: standard output)")
    .option('--level <share>', 'the coverage of the prediction interval (default: 0.95)', number)
    .option('--missing <action>', 'error or drop, for a row with a missing value (default: as in the fit)')
    .action(run);
  addReadFlags(command);
}
