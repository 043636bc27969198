import type { Command } from 'commander';
import { ScvcError } from '../base/errors';
import { canonicalLongitude } from '../geometry/frame';
import type { Dataset } from '../io/columns/dataset';
import { checkReportName } from '../io/writing/endings';
import { checkOutputs } from '../io/writing/output';
import { STANDARD_STREAM } from '../io/source/source';
import { count } from '../base/figures';
import { recordOf } from '../api/model';
import type { FitRecord } from '../model/record';
import { fittedRows } from '../outputs/regions/places';
import { axisOf } from './axes';
import { addReadFlags } from './flags';
import { readInput, type ReadFlags, tablesOf } from './inputs';
import { checkFronts, checkHasSegments, checkRegions, mapWriters } from './maps';
import { readModel } from './saved-model';

type Flags = ReadFlags & { out?: string; regions?: string; segments?: string; fronts?: string };

/** Polygons are matched to the model by row, so another table, or another order, would be mapped wrongly in silence. */
function checkFitted(input: Dataset, record: FitRecord): void {
  const refuse = (reason: string) =>
    new ScvcError('INVALID_TABLE', `This is not the table that was fitted: ${reason}.`);
  if (input.rows !== record.x.length) throw refuse(`it has ${count(input.rows, 'row')}, not ${record.x.length}`);
  const [x, y] = record.coordinates.map((name) => {
    const axis = axisOf(input, name, record.dates);
    if (!axis) throw refuse(`it has no column ${name}`);
    return axis;
  });
  const east = (row: number, from: number) =>
    record.space === 'lonlat' ? canonicalLongitude(from, record.y[row]) : from;
  const moved = fittedRows(record).find(
    (row) => y[row] !== record.y[row] || east(row, x[row]) !== east(row, record.x[row]),
  );
  if (moved !== undefined) throw refuse(`row ${moved} lies elsewhere`);
}

async function run(
  modelPath: string,
  paths: string[],
  { out, regions, segments, fronts, ...flags }: Flags,
): Promise<void> {
  if ((out ?? regions ?? segments ?? fronts) === undefined) {
    if (process.stdout.isTTY) throw new ScvcError('INVALID_OPTION', 'Name the page to write, as in --out report.html.');
    out = STANDARD_STREAM;
  }
  if (out !== undefined) checkReportName(out);
  checkOutputs(
    [out, regions, segments, fronts].filter((path) => path !== undefined),
    [modelPath, ...tablesOf(paths, flags)],
  );
  const record = recordOf(await readModel(modelPath));
  if (regions !== undefined) checkRegions(regions, record.method);
  if (segments !== undefined) checkHasSegments(segments, record);
  if (fronts !== undefined) checkFronts(fronts, { method: record.method, refine: record.settings.refined });
  const input = paths.length
    ? await readInput(paths, flags, { wanted: [record.response, ...record.coordinates] }, 'drop')
    : undefined;
  if (input) checkFitted(input, record);
  const write = mapWriters(record, input);
  if (out !== undefined) await write.report(out);
  if (regions !== undefined) await write.regions(regions);
  if (segments !== undefined) await write.segments(segments);
  if (fronts !== undefined) await write.fronts(fronts);
}

export function addReport(program: Command): void {
  const command = program
    .command('report')
    .description('write a page of maps, the regions, the segments or the fronts, from a saved model')
    .argument('<model>', 'a file written by fit --model')
    .argument('[file...]', 'the table that was fitted, to draw its polygons')
    .option('--out <file>', 'the HTML page (default: standard output, unless that is a terminal)')
    .option('--regions <file>', 'write each cluster as a polygon, in GeoJSON')
    .option('--segments <file>', 'write the borders as short lines with their support, in GeoJSON')
    .option('--fronts <file>', 'write the fronts as lines, the strongest first, in GeoJSON')
    .action(run);
  addReadFlags(command);
}
