// The outputs that draw a fit: the report, the regions, the segments and the fronts.
import { ScvcError } from '../base/errors';
import type { Dataset } from '../io/columns/dataset';
import { writeOutput } from '../io/writing/output';
import { assumedSystem, crsMember, systemOf } from '../io/writing/positions';
import { count } from '../base/figures';
import type { FitRecord } from '../model/record';
import { frontsText } from '../outputs/regions/fronts';
import { fittedRows } from '../outputs/regions/places';
import { regionsText } from '../outputs/regions/regions';
import { segmentsText } from '../outputs/regions/segments';
import type { Shape } from '../outputs/regions/shape';
import { renderReport } from '../outputs/report/report';
import { polygonsOf } from '../table/geojson';
import { findColumn } from '../table/names';
import type { FitOptions, Method } from '../base/types';
import { onWarning } from './inputs';
import { complain } from './terminal';

/** The input's polygons by row, if every fitted row has some. */
async function readShapes(record: FitRecord, input?: Dataset): Promise<Shape[] | undefined> {
  if (!input?.geo) return undefined;
  const shapes: Shape[] = [];
  for await (const batch of input.geo.features()) {
    for (const { geometry } of batch as { geometry?: unknown }[]) shapes.push(polygonsOf(geometry));
  }
  const bare = fittedRows(record).filter((row) => !shapes[row].length).length;
  if (bare && bare < record.rows) {
    complain('warning', `The input's polygons are not drawn, as they are missing for ${count(bare, 'row')}.`);
  }
  return bare ? undefined : shapes;
}

function checkGeoJson(path: string, content: string): void {
  if (/\.\w+$/.test(path) && !/\.(geo)?json(\.gz)?$/i.test(path)) {
    throw new ScvcError('INVALID_OPTION', `Cannot write ${path}: ${content} are written as .geojson.`);
  }
}

/** Fails now, and not after a long fit. */
export function checkRegions(path: string, method?: Method): void {
  if (method === 'pse' || method === 'gwr') {
    throw new ScvcError('INVALID_OPTION', `Cannot write regions: the method ${method} finds no clusters.`);
  }
  checkGeoJson(path, 'regions');
}

const noSegments = (reason: string) => new ScvcError('INVALID_OPTION', `Cannot write segments: ${reason}.`);

/** Likewise. */
export function checkSegments(path: string, options: Pick<FitOptions, 'method' | 'refine' | 'resamples'>): void {
  const { method = 'scvc', refine, resamples } = options;
  if (method !== 'scvc') throw noSegments(`the method ${method} does not measure support`);
  if (refine === false) throw noSegments('a fit without refinement does not measure support');
  if (resamples === 0) throw noSegments('a fit with resamples 0 does not measure support');
  checkGeoJson(path, 'segments');
}

/** The same for a fit that is done. An empty file would say that it has no border. */
export function checkHasSegments(path: string, { method, settings, search, terms }: FitRecord): void {
  if (search?.finished === 0 && search.failed > 0) {
    throw new ScvcError('NUMERICAL_FAILURE', 'Cannot write segments: every search for borders failed.');
  }
  checkSegments(path, { method, refine: settings.refined, resamples: search?.resamples });
  if (!terms.some((term) => term.segments)) throw noSegments('the model was saved by an earlier release. Fit it again');
}

export function checkFronts(path: string, { method = 'scvc', refine }: Pick<FitOptions, 'method' | 'refine'>): void {
  if (method !== 'scvc' || refine === false) {
    const fit = method === 'scvc' ? 'a fit without refinement' : `the method ${method}`;
    throw new ScvcError('INVALID_OPTION', `Cannot write fronts: ${fit} does not find them.`);
  }
  checkGeoJson(path, 'fronts');
}

/** Writers of the four, which read the input's polygons once between them. */
export function mapWriters(record: FitRecord, input?: Dataset) {
  let reading: ReturnType<typeof readShapes> | undefined;
  const readOnce = () => (reading ??= readShapes(record, input));
  // A fit on other columns than the features' location may be in another reference system.
  const onFeatures = input?.geo?.location.every((name, axis) => findColumn(record.coordinates[axis], [name]));
  const warn = (code: string, message: string) => onWarning({ code, message });
  const crsOf = (shapes?: Shape[]) => {
    const { system, coordinates, x, y, space } = record;
    if (!input || !(shapes || onFeatures)) return crsMember(system ?? assumedSystem(coordinates, [x, y], space), warn);
    const derived = crsMember(systemOf(input, []), warn);
    return input.geo?.crs ?? derived;
  };
  return {
    report: async (path: string) => writeOutput(path, [renderReport(record, await readOnce())]),
    regions: async (path: string) => {
      const shapes = await readOnce();
      await writeOutput(path, regionsText(record, shapes, crsOf(shapes)));
    },
    segments: async (path: string) => {
      checkHasSegments(path, record);
      const shapes = await readOnce();
      await writeOutput(path, segmentsText(record, shapes, crsOf(shapes), onFeatures));
    },
    fronts: async (path: string) => writeOutput(path, frontsText(record, crsOf())),
  };
}
