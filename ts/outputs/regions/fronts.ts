// Each front of each term as a GeoJSON line.
import { outlineOf } from '../../model/front-outlines';
import type { FitRecord } from '../../model/record';
import { collectionText } from './collection';
import { cutAt180, timeProperty } from './segments';
import type { Position } from './shape';

function* featuresOf(record: FitRecord) {
  for (const { name, fronts = [] } of record.terms) {
    for (const [at, front] of fronts.entries()) {
      const { gradient, width, support } = outlineOf(record, front);
      const line = Array.from(front.x, (x, i): Position => [x, front.y[i]]);
      yield {
        properties: { term: name, rank: at + 1, support, gradient, width, ...timeProperty(record, front.time) },
        geometry: { type: 'MultiLineString', coordinates: record.space === 'lonlat' ? cutAt180(line) : [line] },
      };
    }
  }
}

export const frontsText = (record: FitRecord, crs?: unknown) => collectionText(featuresOf(record), crs);
