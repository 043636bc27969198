import { ScvcError } from '../base/errors';
import { canonicalLongitude } from '../geometry/frame';
import type { Dataset } from '../io/columns/dataset';
import { checkReportName } from '../io/writing/endings';
import { checkOutputs } from '../io/writing/output';
import { STANDARD_STREAM } from '../io/source/source';
import { count } from '../base/figures';
import { recordAhead, recordOf } from '../api/model';
import type { FitRecord } from '../model/record';
import { fittedRows } from '../outputs/regions/places';
import { axisOf } from './axes';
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

export async function run(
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
  const model = await readModel(modelPath);
  const record = recordOf(model);
  if (regions !== undefined) checkRegions(regions, record.method);
  if (segments !== undefined) checkHasSegments(segments, record);
  if (fronts !== undefined) checkFronts(fronts, { method: record.method, refine: record.settings.refined });
  const { response, coordinates, system } = record;
  const purpose = { wanted: [response, ...coordinates], usual: coordinates, system };
  const input = paths.length ? await readInput(paths, flags, purpose, 'drop') : undefined;
  if (input) checkFitted(input, record);
  if ((out ?? fronts) !== undefined)
    await recordAhead(model, { report: out !== undefined, fronts: fronts !== undefined }, record);
  const write = mapWriters(record, input);
  if (out !== undefined) await write.report(out);
  if (regions !== undefined) await write.regions(regions);
  if (segments !== undefined) await write.segments(segments);
  if (fronts !== undefined) await write.fronts(fronts);
}
