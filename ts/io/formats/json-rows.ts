// A table as a JSON array: of objects, or of arrays under one of names, as the US Census Bureau's API gives.
import { count } from '../../base/figures';
import { isRecord } from '../../base/checks';
import { show } from '../../base/wording';
import { RecordStore } from '../columns/record-store';
import { RowStore } from '../columns/row-store';
import { markedText } from '../columns/typed-cells';
import type { RawTable } from '../columns/dataset';
import { streamJson } from '../decoding/json-stream';
import type { Source } from '../source/source';

export const isJsonRows = (text: Buffer): boolean => /^\s*\[\s*[[{\]]/.test(text.toString('utf8', 0, 1024));

interface Gatherer {
  add(row: unknown, index: number): void;
  finish(): RawTable;
}

const misfit = (expected: string, row: unknown, index: number, source: Source) =>
  source.invalid(`expected item ${index} of its array, counting from 0, to be ${expected}, but got ${show(row)}.`);

function objects(bytes: number, source: Source): Gatherer {
  const store = new RecordStore(bytes, source, source.options.decimal);
  return {
    add(row, index) {
      if (!isRecord(row)) throw misfit('an object', row, index, source);
      if (row.type === 'Feature') throw source.invalid('its features must be within a GeoJSON FeatureCollection.');
      store.add(row);
    },
    finish: () => ({ columns: store.finish(), rows: store.rows }),
  };
}

/** Such services quote their numbers too, so the cells are typed as those of CSV are. */
function arrays(names: unknown[], source: Source): Gatherer {
  if (!names.length || names.some((name) => typeof name !== 'string')) throw misfit('column names', names, 0, source);
  source.checkLimit('columns', names.length);
  const textOf = (row: unknown[]) => row.map((cell) => markedText(cell, source.options.decimal).trim());
  const store = new RowStore({ cells: textOf(names), line: 1 }, source);
  return {
    add(row, index) {
      if (!Array.isArray(row) || row.length !== names.length) {
        throw misfit(`an array of ${count(names.length, 'cell')}`, row, index, source);
      }
      if (index) store.add({ cells: textOf(row), line: index + 1 });
    },
    finish: () => store.finish(),
  };
}

export async function readJsonRows(text: Buffer, source: Source): Promise<RawTable> {
  let gatherer: Gatherer | undefined;
  let index = 0;
  for await (const batch of streamJson(text, ['$.*'], source)) {
    for (const { value } of batch) {
      gatherer ??= Array.isArray(value) ? arrays(value, source) : objects(text.length, source);
      gatherer.add(value, index++);
    }
  }
  const table = gatherer?.finish();
  if (!table?.columns.length) throw source.invalid('it has no rows.');
  return table;
}
