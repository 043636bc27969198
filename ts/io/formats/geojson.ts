import { Tokenizer, TokenParser, TokenType } from '@streamparser/json';
import { ScvcError } from '../../errors';
import { isRecord } from '../../options/checks';
import { featureLocation } from '../../table/geojson';
import { spaceOf, systemOfMember } from '../../table/reference-system';
import { show } from '../../wording';
import { CellStore } from '../columns/cell-store';
import { typeColumns } from '../columns/column-types';
import type { Dataset } from '../dataset';
import { addLocation } from '../columns/features';
import { JsonGauge } from '../decoding/json';
import { jsonNumber } from '../decoding/long-integer';
import { messageOf, pieces, type Source } from '../limits/source';
import { cellText } from '../columns/typed-cells';

/** Two numbers, in arrays that grow by copying. */
const LOCATION_BYTES = 40;

type Members = Partial<Record<'type' | 'crs' | 'name', unknown>>;

class ExactTokenizer extends Tokenizer {
  // The parser only passes the value on.
  protected override parseNumber = jsonNumber as (text: string) => number;
}

/** The features, a batch at a time, so that no string or parse is as large as the file. `top` gets the rest. */
async function* readFeatures(text: Buffer, source: Source, top: Members = {}) {
  const tokenizer = new ExactTokenizer();
  const parser = new TokenParser({ paths: ['$.features.*', '$.type', '$.crs', '$.name'], keepStack: false });
  const gauge = new JsonGauge(source);
  const batch: Record<string, unknown>[] = [];
  let unfinished = 0;
  tokenizer.onToken = (token) => {
    if (token.token === TokenType.LEFT_BRACE || token.token === TokenType.LEFT_BRACKET) gauge.open();
    else if (token.token === TokenType.RIGHT_BRACE || token.token === TokenType.RIGHT_BRACKET) gauge.close();
    else if (token.token === TokenType.COMMA) gauge.next();
    parser.write(token);
  };
  parser.onValue = ({ key, value, stack }) => {
    if (stack.length === 1) top[key as keyof Members] = value;
    else if (isRecord(value)) batch.push(value);
    else throw source.invalid(`expected each feature to be an object, but got ${show(value)}.`);
    gauge.release();
    unfinished = 0;
  };
  for await (const piece of pieces(text)) {
    source.checkRecord((unfinished += piece.length));
    try {
      tokenizer.write(piece);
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

export async function readGeoJson(text: Buffer, source: Source): Promise<Dataset> {
  const stores = new Map<string, CellStore>();
  const axes: number[][] = [[], []];
  const top: Members = {};
  let [rows, planar] = [0, false];
  for await (const batch of readFeatures(text, source, top)) {
    if (!rows) planar = spaceOf(systemOfMember(top.crs), true) === 'plane';
    source.spend(batch.length * LOCATION_BYTES);
    for (const feature of batch) {
      featureLocation(feature.geometry, rows, planar).forEach((value, axis) => axes[axis].push(value));
      for (const [name, value] of Object.entries(isRecord(feature.properties) ? feature.properties : {})) {
        const store = stores.get(name) ?? new CellStore();
        source.checkLimit('columns', stores.set(name, store).size);
        source.checkLimit('sparseCells', rows * stores.size - text.length);
        store.padTo(rows);
        store.push(cellText(value));
      }
      source.checkLimit('sparseCells', ++rows * stores.size - text.length);
      source.checkTable(rows, stores.size);
    }
  }
  if (!rows) throw source.invalid('it has no features.');
  for (const store of stores.values()) store.padTo(rows);
  const raw = Array.from(stores, ([name, cells]) => ({ name, cells }));
  const columns = await typeColumns(raw, source, { mark: '.', pointIsDecimal: true });
  const located = axes.map((axis) => Float64Array.from(axis));
  const placed = addLocation(columns, located, systemOfMember(top.crs), source);
  return {
    columns,
    rows,
    geo: { ...placed, crs: top.crs, name: top.name, features: () => readFeatures(text, source) },
  };
}
