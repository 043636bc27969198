// Cells from formats that give each value a type.
import { isUtf8 } from 'node:buffer';
import { stringify } from 'lossless-json';
import { CellStore } from './cell-store';
import type { Kind, RawColumn } from './dataset';
import type { Source } from '../source/source';

export const bufferOf = ({ buffer, byteOffset, length }: Uint8Array): Buffer => Buffer.from(buffer, byteOffset, length);

/** A value as the text of a cell: a date in ISO form, bytes that are not text in hexadecimal, a structure as JSON. */
export function cellText(value: unknown): string {
  if (typeof value === 'string') return value.replaceAll('\0', '');
  if (value === null || value === undefined) return '';
  if (typeof value === 'number') return Number.isFinite(value) ? String(value) : '';
  if (value instanceof Date) return (value.toJSON() ?? '').replace('T00:00:00.000Z', '');
  if (!(value instanceof Uint8Array)) return stringify(value) ?? '';
  return bufferOf(value).toString(isUtf8(value) && !value.includes(0) ? 'utf8' : 'hex');
}

const isNumber = (value: unknown) => typeof value === 'number' || typeof value === 'bigint';

/** Gathers a column as numbers, and turns to text at the first value that a double cannot hold. */
export class TypedColumn {
  private cells: Float64Array | CellStore;
  private kind?: Kind;
  length = 0;

  constructor(
    rows: number,
    private readonly source: Source,
  ) {
    this.cells = new Float64Array(rows);
  }

  push(value: unknown): void {
    const absent = value === null || value === undefined;
    if (!absent) {
      const kind = isNumber(value) ? 'number' : typeof value === 'boolean' ? 'boolean' : 'text';
      this.kind = (this.kind ?? kind) === kind ? kind : 'text';
    }
    if (!(this.cells instanceof CellStore)) {
      if (absent || typeof value === 'number' || (typeof value === 'bigint' && Number.isSafeInteger(Number(value)))) {
        this.cells[this.length++] = !absent && Number.isFinite(Number(value)) ? Number(value) : NaN;
        return;
      }
      const store = new CellStore();
      for (const earlier of this.cells.subarray(0, this.length)) store.push(cellText(earlier));
      this.cells = store;
    }
    const text = cellText(value);
    this.source.addText(text.length);
    this.cells.push(text);
    this.length++;
  }

  named(name: string): RawColumn {
    return { name, cells: this.cells, kind: this.kind };
  }
}
