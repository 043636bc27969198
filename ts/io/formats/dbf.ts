// dBASE tables, which hold a shapefile's attributes.
import { isAscii, isUtf8 } from 'node:buffer';
import { decode as decodeAs, encodingExists } from 'iconv-lite';
import { list, show } from '../../base/wording';
import { CellStore } from '../columns/cell-store';
import type { Kind, RawTable } from '../columns/dataset';
import { notUtf8 } from '../decoding/encoding';
import { distinctNames } from '../columns/header';
import { cellText } from '../columns/typed-cells';
import type { Source } from '../source/source';

const DESCRIPTOR_BYTES = 32;
const END_OF_FIELDS = 0x0d;
const DELETED = 0x2a;
/** By code page: the values of the header's language byte that mean it. GDAL writes 0x57 for Western European text. */
const LANGUAGES: Record<string, number[]> = {
  437: [0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b],
  737: [0x6a, 0x86],
  850: [0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37],
  852: [0x1f, 0x22, 0x23, 0x40, 0x64, 0x87],
  857: [0x6b, 0x88],
  860: [0x24],
  861: [0x67],
  863: [0x1c, 0x6c],
  865: [0x08, 0x17, 0x66],
  866: [0x26, 0x65],
  874: [0x50, 0x7c],
  932: [0x13, 0x7b],
  936: [0x4d, 0x7a],
  949: [0x4e, 0x79],
  950: [0x4f, 0x78],
  1250: [0xc8],
  1251: [0xc9],
  1252: [0x03, 0x57, 0x58, 0x59],
  1253: [0xcb],
  1254: [0xca],
  1255: [0x7d],
  1256: [0x7e],
  1257: [0xcc],
  10000: [0x04],
  10006: [0x98],
  10007: [0x96],
  10029: [0x97],
};
/** Cells with accents enough to tell an encoding by. */
const SAMPLE_CELLS = 1000;
const CELLS_A_TURN = 8192;
const NEEDS_DECODING = /[^ -~]/;

interface Field {
  name: Buffer;
  type: string;
  start: number;
  size: number;
}

const withHyphens = (date: string) => `${date.slice(0, 4)}-${date.slice(4, 6)}-${date.slice(6)}`;

/** By a field's type: its kind, and its cell from its text or its bytes. */
const TYPES: Partial<
  Record<string, [Kind, (text: string, record: Buffer, field: Pick<Field, 'start' | 'size'>) => string]>
> = {
  C: ['text', (text) => text],
  // Asterisks stand for no value, or for one that did not fit.
  N: ['number', (text) => (text.startsWith('*') ? '' : text.replace(',', '.'))],
  L: ['boolean', (text) => (/^[ty]/i.test(text) ? 'true' : /^[fn]/i.test(text) ? 'false' : '')],
  D: ['text', (text) => (/^0*$/.test(text) ? '' : /^\d{8}$/.test(text) ? withHyphens(text) : text)],
  I: ['number', (_, record, { start, size }) => (size === 4 ? String(record.readInt32LE(start)) : '')],
};
TYPES.F = TYPES.N;

/** dBASE has no signature, but no text has such a header. */
export const isDbf = (bytes: Buffer): boolean =>
  bytes.length > 2 * DESCRIPTOR_BYTES &&
  [0x03, 0x04, 0x30, 0x83, 0x8b].includes(bytes[0]) &&
  bytes[2] <= 12 &&
  bytes[3] <= 31 &&
  bytes.readUInt16BE(12) === 0 &&
  /[A-Z]/.test(String.fromCharCode(bytes[DESCRIPTOR_BYTES + 11]));

function layoutOf(bytes: Buffer, source: Source) {
  if (!isDbf(bytes)) throw source.invalid('its .dbf file is not a dBASE table.');
  const [count, first, size] = [bytes.readUInt32LE(4), bytes.readUInt16LE(8), bytes.readUInt16LE(10)];
  if (first + count * size > bytes.length) throw source.invalid(`its .dbf table is cut short of its ${count} rows.`);
  const fields: Field[] = [];
  let start = 1;
  for (
    let at = DESCRIPTOR_BYTES;
    at + DESCRIPTOR_BYTES <= first && bytes[at] !== END_OF_FIELDS;
    at += DESCRIPTOR_BYTES
  ) {
    const name = bytes.subarray(at, Math.min(at + 11, bytes.indexOf(0, at) >>> 0));
    fields.push({ name, type: String.fromCharCode(bytes[at + 11]), start, size: bytes[at + 16] });
    start += bytes[at + 16];
  }
  if (!fields.length || start > size) throw source.invalid('the fields of its .dbf table do not fit its rows.');
  source.checkTable(count, fields.length);
  return { fields, count, record: (row: number) => bytes.subarray(first + row * size, first + (row + 1) * size) };
}

const hasAccents = (bytes: Buffer) => !isAscii(bytes);

/** A .cpg file may say `ANSI 1251`, `88591` or `65001`. */
const encodingOfPage = (page: string) =>
  page
    .replace(/^(ANSI|OEM)[ _-]?(?=\d)/i, '')
    .replace(/^8859/, 'iso-8859')
    .replace(/^65001$/, 'utf-8');

function chooseEncoding(sample: Buffer[], page: string, language: number, source: Source): string {
  if (source.options.encoding !== undefined) return source.options.encoding;
  if (!sample.length) return 'utf-8';
  const named = encodingOfPage(page);
  if (encodingExists(named)) return named;
  // These two name no code page, but leave it to the table.
  if (page && !/^(OEM|ANSI)$/i.test(page)) {
    throw source.invalid(
      `its .cpg file names the unknown code page ${show(page)}. Save it as UTF-8, or set option 'encoding'.`,
    );
  }
  // Many writers of UTF-8 leave a false language byte. A cell cut to its field's width may end in half a character.
  if (2 * sample.filter((cell) => isUtf8(cell)).length > sample.length) return 'utf-8';
  const declared = Object.keys(LANGUAGES).find((number) => LANGUAGES[number].includes(language));
  if (declared) return declared;
  throw notUtf8('its .dbf table', source);
}

/** `page` is the text of the .cpg file. `deleted` marks the records that the table leaves out. */
export async function readDbf(
  bytes: Buffer,
  page: string,
  source: Source,
): Promise<RawTable & { deleted: Uint8Array }> {
  const { fields: all, count, record } = layoutOf(bytes, source);
  const fields = all.filter(({ type }) => TYPES[type]);
  const sample = all.map(({ name }) => name).filter(hasAccents);
  const eachRecord = async (visit: (bytes: Buffer, row: number) => void) => {
    for (let row = 0, handled = 0; row < count; row++) {
      visit(record(row), row);
      if ((handled += all.length) < CELLS_A_TURN) continue;
      handled = 0;
      await new Promise(setImmediate);
    }
  };
  const texts = fields.filter(({ type }) => type === 'C');
  await eachRecord((row) => {
    if (sample.length > SAMPLE_CELLS || isAscii(row)) return;
    sample.push(...texts.map(({ start, size }) => row.subarray(start, start + size)).filter(hasAccents));
  });
  const encoding = chooseEncoding(sample, page.trim(), bytes[29], source);
  const decode = (cell: Buffer) => cellText(isAscii(cell) ? cell.toString('latin1') : decodeAs(cell, encoding)).trim();

  const skipped = all.filter(({ type }) => !TYPES[type]).map(({ name }) => show(decode(name)));
  if (skipped.length) source.warn('SKIPPED_COLUMNS', `memo and binary fields were skipped: ${list(skipped)}.`);
  const names = distinctNames(
    fields.map(({ name }) => decode(name)),
    source,
  );
  const columns = fields.map((field, at) => {
    const [kind, convert] = TYPES[field.type] as NonNullable<(typeof TYPES)[string]>;
    return { ...field, name: names[at], kind, convert, cells: new CellStore() };
  });
  const deleted = new Uint8Array(count);
  let rows = 0;
  await eachRecord((row, index) => {
    deleted[index] = Number(row[0] === DELETED);
    if (deleted[index]) return;
    rows++;
    // One character a byte. Decoding each cell apart would take most of the time.
    const whole = row.toString('latin1');
    for (const column of columns) {
      const { start, size, convert, cells } = column;
      const plain = whole.slice(start, start + size);
      cells.push(
        convert(NEEDS_DECODING.test(plain) ? decode(row.subarray(start, start + size)) : plain.trim(), row, column),
      );
    }
  });
  if (!rows) throw source.invalid('it has no rows.');
  return { columns, rows, deleted };
}
