// Cells from formats that give each value a type.
import { isUtf8 } from 'node:buffer';
import { stringify } from 'lossless-json';
import type { DecimalMark } from '../../table/numbers';
import { CellStore } from './cell-store';
import type { Kind, RawColumn } from './dataset';
import type { Source } from '../source/source';

export const bufferOf = ({ buffer, byteOffset, length }: Uint8Array): Buffer => Buffer.from(buffer, byteOffset, length);

/** A value as the text of a cell: a date in ISO form, bytes that are not text in hexadecimal, a structure as JSON. */
export function cellText(value: unknown): string {
  if (typeof value === 'string') return value.includes('\0') ? value.replaceAll('\0', '') : value;
  if (value === null || value === undefined) return '';
  if (typeof value === 'number') return Number.isFinite(value) ? String(value) : '';
  if (value instanceof Date) return (value.toJSON() ?? '').replace('T00:00:00.000Z', '');
  if (!(value instanceof Uint8Array)) return stringify(value) ?? '';
  return bufferOf(value).toString(isUtf8(value) && !value.includes(0) ? 'utf8' : 'hex');
}

/** The same for a cell that will be read with this decimal mark, as the cells of text beside it are. */
export const markedText = (value: unknown, mark?: DecimalMark): string =>
  typeof value === 'number' && mark === ',' ? cellText(value).replace('.', mark) : cellText(value);

const isNumber = (value: unknown) => typeof value === 'number' || typeof value === 'bigint';

/** Gathers a column as numbers, and turns to text at the first value that a double cannot hold. */
export class TypedColumn {
  private cells: Float64Array | CellStore;
  private kind?: Kind;
  length = 0;

  /** It has room for `rows`, and grows past them. */
  constructor(
    rows: number,
    private readonly source: Source,
    private readonly mark?: DecimalMark,
  ) {
    this.cells = new Float64Array(rows).fill(NaN);
  }

  /** Adds missing values. */
  padTo(length: number): void {
    const { cells } = this;
    if (cells instanceof CellStore) cells.padTo(length);
    else if (length > cells.length) {
      this.cells = new Float64Array(Math.max(length, 2 * cells.length)).fill(NaN, cells.length);
      this.cells.set(cells);
    }
    this.length = length;
  }

  push(value: unknown): void {
    const absent = value === null || value === undefined;
    if (!absent) {
      const kind = isNumber(value) ? 'number' : typeof value === 'boolean' ? 'boolean' : 'text';
      this.kind = (this.kind ?? kind) === kind ? kind : 'text';
    }
    if (!(this.cells instanceof CellStore)) {
      if (absent || typeof value === 'number' || (typeof value === 'bigint' && Number.isSafeInteger(Number(value)))) {
        this.padTo(this.length + 1);
        if (!absent && Number.isFinite(Number(value))) this.cells[this.length - 1] = Number(value);
        return;
      }
      const store = new CellStore();
      this.cells.subarray(0, this.length).forEach((earlier, row) => {
        if (Number.isNaN(earlier)) return;
        store.padTo(row);
        store.push(markedText(earlier, this.mark));
      });
      store.padTo(this.length);
      this.cells = store;
    }
    const text = markedText(value, this.mark);
    this.source.addText(text.length);
    this.cells.push(text);
    this.length++;
  }

  named(name: string): RawColumn {
    const { cells, kind, length } = this;
    return {
      name,
      kind,
      cells: cells instanceof CellStore || cells.length === length ? cells : cells.slice(0, length),
    };
  }
}
