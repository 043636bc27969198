import { isRecord } from '../../base/checks';
import { featureLocation, isPolygon } from '../../table/geojson';
import { spaceOf, systemOfMember } from '../../table/reference-system';
import { show } from '../../base/wording';
import { typeColumns } from '../columns/column-types';
import type { Dataset } from '../columns/dataset';
import { addLocation } from '../columns/features';
import { RecordStore } from '../columns/record-store';
import { streamJson } from '../decoding/json-stream';
import type { Source } from '../source/source';

/** Two numbers, in arrays that grow by copying. */
const LOCATION_BYTES = 40;

type Members = Partial<Record<'type' | 'crs' | 'name', unknown>>;

/** The features, a batch at a time. `top` gets the rest. */
async function* readFeatures(text: Buffer, source: Source, top: Members = {}) {
  for await (const found of streamJson(text, ['$.features.*', '$.type', '$.crs', '$.name'], source)) {
    const batch: Record<string, unknown>[] = [];
    for (const { key, value, depth } of found) {
      if (depth === 1) top[key as keyof Members] = value;
      else if (isRecord(value)) batch.push(value);
      else throw source.invalid(`expected each feature to be an object, but got ${show(value)}.`);
    }
    yield batch;
  }
  if (top.type !== 'FeatureCollection') {
    throw source.invalid(`expected a GeoJSON FeatureCollection, but its type is ${show(top.type)}.`);
  }
}

export async function readGeoJson(text: Buffer, source: Source): Promise<Dataset> {
  const store = new RecordStore(text.length, source);
  const axes: number[][] = [[], []];
  const top: Members = {};
  let [planar, hasPolygons] = [false, false];
  for await (const batch of readFeatures(text, source, top)) {
    if (!store.rows) planar = spaceOf(systemOfMember(top.crs), true) === 'plane';
    source.spend(batch.length * LOCATION_BYTES);
    for (const feature of batch) {
      featureLocation(feature.geometry, store.rows, planar).forEach((value, axis) => axes[axis].push(value));
      hasPolygons ||= isPolygon(feature.geometry);
      store.add(isRecord(feature.properties) ? feature.properties : {});
    }
  }
  const { rows } = store;
  if (!rows) throw source.invalid('it has no features.');
  const columns = await typeColumns(store.finish(), source, { mark: '.', pointIsDecimal: true });
  const located = axes.map((axis) => Float64Array.from(axis));
  async function* geometries() {
    for await (const batch of readFeatures(text, source)) yield batch.map(({ geometry }) => geometry);
  }
  const placed = addLocation(columns, located, systemOfMember(top.crs), source, hasPolygons ? geometries : undefined);
  return {
    columns,
    rows,
    geo: { ...placed, crs: top.crs, name: top.name, features: () => readFeatures(text, source) },
  };
}
