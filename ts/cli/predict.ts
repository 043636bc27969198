import type { Command } from 'commander';
import { ScvcError } from '../base/errors';
import { tableOf } from '../io/columns/dataset';
import { checkOutputs } from '../io/writing/output';
import { STANDARD_STREAM } from '../io/source/source';
import { namesGeoTiff } from '../io/writing/endings';
import { checkTableOutput } from '../io/writing/write-table';
import { count } from '../base/figures';
import { recordOf, stateOf } from '../api/model';
import { systemOfRows } from '../model/placing';
import { checkMapName } from '../outputs/raster/options';
import { predictGrid } from '../outputs/raster/predict-grid';
import { groupingsOf } from '../design/groupings';
import type { PredictOptions } from '../base/types';
import { axisOf } from './axes';
import { addReadFlags, names, number } from './flags';
import { onWarning, readInput, type ReadFlags, tablesOf } from './inputs';
import { resultColumns, writeColumns } from './results';
import { readModel } from './saved-model';
import { complain, withProgress } from './terminal';

type Flags = ReadFlags & PredictOptions & { out?: string; grid?: number[] };

const EXAMPLES = `
Examples:
  scvc predict model.json new.csv --out predictions.csv
  scvc predict model.json new.csv elevation.tif --out predictions.csv
  scvc predict model.json --grid 500 --out coefficients.tif
  scvc predict model.json elevation.tif rain.tif --out predictions.tif`;

async function map(modelPath: string, paths: string[], { out, grid, level, missing, variables, select }: Flags) {
  if (out === undefined) throw new ScvcError('INVALID_OPTION', 'Name the map to write, as in --out map.tif.');
  checkMapName(out);
  checkOutputs([out], [modelPath, ...tablesOf(paths, {})]);
  const model = await readModel(modelPath);
  const size = grid?.length === 1 ? grid[0] : (grid as [number, number] | undefined);
  const options = { size, rasters: paths.length ? paths : undefined, level, missing, variables, select, onWarning };
  await withProgress((show) =>
    predictGrid(model, out, { ...options, onProgress: ({ fraction }) => show('predicting', fraction) }),
  );
}

async function run(modelPath: string, paths: string[], given: Flags) {
  const { out = STANDARD_STREAM, grid, level, missing, dateOrder, ...flags } = given;
  if (!grid && !paths.length) throw new ScvcError('INVALID_OPTION', 'Name a file to predict, or a size with --grid.');
  if (grid || namesGeoTiff(out)) return map(modelPath, paths, given);
  await checkTableOutput(out);
  checkOutputs([out], [modelPath, ...tablesOf(paths, flags)]);
  const model = await readModel(modelPath);
  const [record, state] = [recordOf(model), stateOf(model)];
  const { coordinates } = record;
  const wanted = [
    ...coordinates,
    ...[...state.encoding.covariates, ...groupingsOf(state.encoding), ...(record.axis ? [record.axis] : [])].map(
      ({ name }) => name,
    ),
  ];
  const where = { space: record.space, dateOrder, ...(record.axis && { [record.axis.kind]: record.axis.name }) };
  const purpose = { wanted, system: record.system, usual: coordinates, dates: state.encoding.dates };
  const input = await readInput(paths, { ...flags, ...where }, purpose, missing ?? state.missing);

  // Features stand where their geometry says, whatever the fit's table called its coordinates.
  const table = tableOf(input);
  if (input.geo && coordinates.every((name) => !axisOf(input, name))) {
    const axes = input.geo.location.map((name) => table[name]);
    coordinates.forEach((name, axis) => (table[name] = axes[axis]));
    if (!record.system) complain('warning', `The features' locations were taken as ${coordinates.join(' and ')}.`);
  }

  const { terms, predicted, lower, upper, extrapolated, mean, warnings } = await model.predictAsync(table, {
    level,
    missing,
    dateOrder,
  });
  warnings.forEach(onWarning);
  const far = extrapolated.reduce((sum, flag) => sum + flag, 0);
  if (far)
    complain(
      'warning',
      `Far from every fitted location${record.axis ? ` or ${record.axis.kind}` : ''}, and marked as extrapolated: ${count(far, 'row')}.`,
    );
  const columns = resultColumns(record, terms, Object.entries({ predicted, lower, upper, extrapolated }));
  const [x, y] = coordinates.map((name) => axisOf(input, name) ?? []);
  const system = systemOfRows(record, coordinates, x, y);
  await writeColumns(out, { ...input, system, space: record.space }, coordinates, [...columns, ['mean', mean]]);
}

export function addPredict(program: Command): void {
  const command = program
    .command('predict')
    .description('predict new rows, or a map, from a saved model')
    .argument('<model>', 'a file written by fit --model')
    .argument('[file...]', "a table of the model's covariates and coordinates, - for standard input, or rasters")
    .option('--out <file>', 'a table as .csv, .tsv, .geojson, .gpkg or .parquet (default: printed), or a map as .tif')
    .option('--grid <size>', "predict on cells of this size, or width,height, in the coordinates' unit", (text) =>
      names(text).map(number),
    )
    .option('--level <share>', 'the coverage of the prediction interval (default: 0.95)', number)
    .option('--missing <action>', 'error or drop, for a row with a missing value (default: as in the fit)')
    .option('--date-order <order>', 'dmy, mdy or ymd (default: what the dates settle, or as in the fit)')
    .addHelpText('after', EXAMPLES)
    .action(run);
  addReadFlags(command);
}
