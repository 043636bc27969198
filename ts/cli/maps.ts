// The outputs that draw a fit: the report and the regions.
import { ScvcError } from '../errors';
import type { Dataset } from '../io/dataset';
import { writeOutput } from '../io/output';
import { count } from '../layout';
import type { FitRecord } from '../model/record';
import { fittedRows } from '../regions/places';
import { regionsText } from '../regions/regions';
import type { Shape } from '../regions/shape';
import { renderReport } from '../report/report';
import { polygonsOf } from '../table/geojson';
import { findColumn } from '../table/names';
import type { Method } from '../types';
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

/** Fails now, and not after a long fit. */
export function checkRegions(path: string, method?: Method): void {
  if (method === 'pse' || method === 'gwr') {
    throw new ScvcError('INVALID_OPTION', `Cannot write regions: the method ${method} finds no clusters.`);
  }
  if (/\.\w+$/.test(path) && !/\.(geo)?json(\.gz)?$/i.test(path)) {
    throw new ScvcError('INVALID_OPTION', `Cannot write ${path}: regions are written as .geojson.`);
  }
}

/** Writers of the report and of the regions, which read the input's polygons once between them. */
export function mapWriters(record: FitRecord, input?: Dataset) {
  let reading: ReturnType<typeof readShapes> | undefined;
  const readOnce = () => (reading ??= readShapes(record, input));
  // A fit on other columns than the features' location may be in another reference system.
  const onFeatures = input?.geo?.location.every((name, axis) => findColumn(record.coordinates[axis], [name]));
  return {
    report: async (path: string) => writeOutput(path, [renderReport(record, await readOnce())]),
    regions: async (path: string) => {
      const shapes = await readOnce();
      await writeOutput(path, regionsText(record, shapes, shapes || onFeatures ? input?.geo?.crs : undefined));
    },
  };
}
