import { ScvcError } from '../base/errors';
import { count } from '../base/figures';
import { recordOf, stateOf } from '../api/model';
import type { Model, TotalOptions } from '../base/types';
import { STANDARD_STREAM } from '../io/source/source';
import { namesGeoTiff } from '../io/writing/endings';
import { checkOutputs } from '../io/writing/output';
import { checkTableOutput } from '../io/writing/write-table';
import { checkMapName, type GridOptions } from '../outputs/raster/options';
import { predictGrid } from '../outputs/raster/predict-grid';
import { totalOverGrid } from '../outputs/raster/total-grid';
import { onWarning, type ReadFlags, tablesOf } from './inputs';
import { type Candidate, resultColumns, writeColumns } from './results';
import { readModel, readRows } from './saved-model';
import { complain, withProgress } from './terminal';
import { checkTotalsName, writeTotals } from './totals';

interface Flags extends ReadFlags, Omit<TotalOptions, 'count' | 'signal'> {
  out?: string;
  grid?: number[];
  explain?: boolean;
  total?: boolean;
  json?: boolean;
  draws?: number;
}

/** A flag that nothing would read is refused. */
function checkFlags(flags: Flags, isMap: boolean): void {
  const refuse = (unread: (keyof Flags)[], reason: string) => {
    const given = unread.find((name) => flags[name] !== undefined);
    if (given) throw new ScvcError('INVALID_OPTION', `--${given} ${reason}.`);
  };
  if (isMap) refuse(['sheet', 'join', 'on'], 'is for reading a table, and cannot go with a map');
  if (flags.total) return refuse(['explain'], 'is for rows, and cannot go with --total');
  refuse(['by', 'weights', 'json'], 'goes with --total');
  if (isMap) refuse(['explain', 'draws'], 'adds columns to a table, and cannot go with a map');
  if (flags.draws === undefined) refuse(['noise', 'seed'], 'goes with --total or --draws');
}

function gridOptions(paths: string[], { grid, missing, variables, select, flagged, threads }: Flags): GridOptions {
  const size = grid?.length === 1 ? grid[0] : (grid as [number, number] | undefined);
  return { size, rasters: paths.length ? paths : undefined, missing, variables, select, flagged, threads, onWarning };
}

function readTable(model: Model, paths: string[], flags: Flags) {
  const { encoding, decimal, sheet, flagged, meridian, variables, select, join, on, missing, dateOrder } = flags;
  const reading = { encoding, decimal, sheet, flagged, meridian, variables, select, join, on, missing, dateOrder };
  return readRows(stateOf(model), paths, reading, [flags.weights ?? [], flags.by ?? []].flat());
}

/** It also gives the warnings. */
async function predictRows(model: Model, table: Parameters<Model['predict']>[0], flags: Flags) {
  const { level, missing, dateOrder, explain, threads } = flags;
  const prediction = await model.predictAsync(table, { level, missing, dateOrder, explain, threads });
  prediction.warnings.forEach(onWarning);
  const { axis } = stateOf(model).encoding;
  const far = prediction.extrapolated.reduce((sum, flag) => sum + flag, 0);
  const outcome = flags.total ? 'added all the same' : 'marked as extrapolated';
  if (far)
    complain(
      'warning',
      `Far from every fitted location${axis ? ` or ${axis.kind}` : ''}, and ${outcome}: ${count(far, 'row')}.`,
    );
  return prediction;
}

async function totals(model: Model, paths: string[], flags: Flags, isMap: boolean) {
  const { draws, seed, noise, weights, by, level, missing, dateOrder, threads } = flags;
  const options = { count: draws, seed, noise, weights, by, level };
  if (isMap) return totalOverGrid(model, gridOptions(paths, flags), options);
  const { table } = await readTable(model, paths, flags);
  const found = await model.total(table, { ...options, missing, dateOrder, threads });
  await predictRows(model, table, flags);
  return found;
}

async function writeRows(model: Model, paths: string[], out: string, flags: Flags): Promise<void> {
  const { draws, seed, noise, missing, dateOrder, threads } = flags;
  const { input, table } = await readTable(model, paths, flags);
  const prediction = await predictRows(model, table, flags);
  const { terms, predicted, lower, upper, extrapolated, mean, standardErrors, contributions = {} } = prediction;
  const drawn =
    draws === undefined ? [] : await model.draw(table, { count: draws, seed, noise, missing, dateOrder, threads });
  const record = recordOf(model);
  const columns = resultColumns(record, terms, [
    ...Object.entries({ predicted, lower, upper, extrapolated, mean, se_predicted: standardErrors }),
    ...Object.entries(contributions).map(([name, values]): Candidate => [`part_${name}`, values]),
    ...drawn.map((values, draw): Candidate => [`draw_${draw + 1}`, values]),
  ]);
  await writeColumns(out, input, record.coordinates, columns);
}

export async function run(modelPath: string, paths: string[], flags: Flags): Promise<void> {
  const { out = STANDARD_STREAM, grid, total, level } = flags;
  if (!grid && !paths.length) throw new ScvcError('INVALID_OPTION', 'Name a file to predict, or a size with --grid.');
  const isMap = grid !== undefined || namesGeoTiff(total ? paths[0] : out);
  checkFlags(flags, isMap);
  if (total) checkTotalsName(out);
  else if (!isMap) await checkTableOutput(out);
  else if (flags.out === undefined)
    throw new ScvcError('INVALID_OPTION', 'Name the map to write, as in --out map.tif.');
  else checkMapName(out);
  checkOutputs([out], [modelPath, ...tablesOf(paths, flags)]);
  const model = await readModel(modelPath);
  if (total) return writeTotals(out, await totals(model, paths, flags, isMap), flags);
  if (!isMap) return writeRows(model, paths, out, flags);
  await withProgress((show) =>
    predictGrid(model, out, {
      ...gridOptions(paths, flags),
      level,
      onProgress: ({ fraction }) => show('predicting', fraction),
    }),
  );
}
