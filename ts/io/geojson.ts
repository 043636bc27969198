import { JSONParser } from '@streamparser/json';
import { ScvcError } from '../errors';
import { isRecord } from '../options/checks';
import { FEATURE_COORDINATES, featureLocation } from '../table/geojson';
import { list, show } from '../wording';
import { CellStore } from './cell-store';
import { freeName, typeColumns, type DataColumn, type Dataset } from './dataset';
import { messageOf, pieces, type Source } from './source';

/** The features, a batch at a time, so that no string or parse is as large as the file. `top` gets the rest. */
async function* readFeatures(text: Buffer, source: Source, top: { type?: unknown; crs?: unknown } = {}) {
  const parser = new JSONParser({ paths: ['$.features.*', '$.type', '$.crs'], keepStack: false });
  const batch: Record<string, unknown>[] = [];
  parser.onValue = ({ key, value, stack }) => {
    if (stack.length === 1) top[key as keyof typeof top] = value;
    else if (isRecord(value)) batch.push(value);
    else throw source.invalid(`expected each feature to be an object, but got ${show(value)}.`);
  };
  for await (const piece of pieces(text)) {
    try {
      parser.write(piece);
    } catch (error) {
      if (error instanceof ScvcError) throw error;
      throw source.invalid(`it is not one valid JSON value (${messageOf(error)}).`, error);
    }
    yield batch.splice(0);
  }
  if (!parser.isEnded) throw source.invalid('its JSON is cut short.');
  if (top.type !== 'FeatureCollection') {
    throw source.invalid(`expected a GeoJSON FeatureCollection, but its type is ${show(top.type)}.`);
  }
}

function cellOf(value: unknown): string {
  if (typeof value === 'string') return value.replaceAll('\0', '');
  return value === null ? '' : JSON.stringify(value);
}

/** Adds the location as two columns. Properties keep their names, so where those are taken it takes others. */
function addLocation(columns: DataColumn[], axes: number[][], source: Source): [string, string] {
  const namesakes = FEATURE_COORDINATES.map((name) => columns.find((column) => column.name === name));
  const clash = namesakes.some(
    (column, axis) => column && axes[axis].some((at, row) => !Object.is(at, column.values[row])),
  );
  const taken = new Set(columns.map((column) => column.name));
  const [x, y] = FEATURE_COORDINATES.map((name) => (clash ? freeName(`geometry_${name}`, taken) : name));
  if (clash) {
    const location = `the features' location is in the columns ${list([x, y].map(show))}`;
    source.warn('RENAMED_COLUMN', `${location}, as properties with other values have the usual names.`);
  }
  [x, y].forEach((name, axis) => taken.has(name) || columns.push({ name, values: Float64Array.from(axes[axis]) }));
  return [x, y];
}

export async function readGeoJson(text: Buffer, source: Source): Promise<Dataset> {
  const stores = new Map<string, CellStore>();
  const axes: number[][] = [[], []];
  const top: { crs?: unknown } = {};
  let rows = 0;
  for await (const batch of readFeatures(text, source, top)) {
    for (const feature of batch) {
      featureLocation(feature, rows).forEach((value, axis) => axes[axis].push(value));
      for (const [name, value] of Object.entries(isRecord(feature.properties) ? feature.properties : {})) {
        const store = stores.get(name) ?? new CellStore();
        source.checkLimit('columns', stores.set(name, store).size);
        store.padTo(rows);
        store.push(cellOf(value));
      }
      source.checkLimit('rows', ++rows);
    }
  }
  if (!rows) throw source.invalid('it has no features.');
  for (const store of stores.values()) store.padTo(rows);
  const columns = await typeColumns(stores, source, { mark: '.', pointIsDecimal: true });
  const location = addLocation(columns, axes, source);
  return { columns, rows, geo: { location, crs: top.crs, features: () => readFeatures(text, source) } };
}
