// The pages of a Parquet file. The library trusts their headers: one without a size sends it round for ever.
import { brotliDecompressSync, crc32, gunzipSync } from 'node:zlib';
import type { ColumnMetaData, Compressors, FileMetaData } from 'hyparquet' with { 'resolution-mode': 'import' };
import { show } from '../../base/wording';
import type { Source } from '../source/source';

/** By the numbers that parquet.thrift gives the fields. */
interface PageHeader {
  field_2?: number;
  field_3?: number;
  field_4?: number;
  field_5?: { field_1?: number };
  field_7?: { field_1?: number };
  field_8?: { field_1?: number };
}

type HeaderReader = (reader: { view: DataView; offset: number }) => PageHeader;

const isCount = (value: unknown): value is number => Number.isInteger(value) && (value as number) >= 0;

/** The bytes that a chunk's pages unpack to. It throws what is wrong with them. */
function measureChunk(file: ArrayBuffer, chunk: ColumnMetaData, readHeader: HeaderReader): number {
  const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  const reader = { view: new DataView(file, start, Number(chunk.total_compressed_size)), offset: 0 };
  let [left, unpacked] = [Number(chunk.num_values), 0];
  while (left > 0) {
    const { field_2: size, field_3: stored, field_4: checksum, ...kinds } = readHeader(reader);
    const values = kinds.field_7 ? 0 : (kinds.field_5 ?? kinds.field_8)?.field_1;
    if (!isCount(size) || !isCount(stored) || !isCount(values)) throw new Error('a page has no header');
    if (values > left || reader.offset + stored > reader.view.byteLength) throw new Error('a page is too large');
    if (checksum !== undefined && checksum >>> 0 !== crc32(new Uint8Array(file, start + reader.offset, stored))) {
      throw new Error("a page's checksum does not match");
    }
    reader.offset += stored;
    left -= values;
    unpacked += size;
  }
  return unpacked;
}

export const damagedColumn = (name: string, sign: string, source: Source) =>
  source.invalid(`its column ${show(name)} is damaged (${sign}). Get a new copy.`);

/** Walks every page before any is unpacked. */
export async function checkPages(file: ArrayBuffer, metadata: FileMetaData, source: Source): Promise<void> {
  const { deserializeTCompactProtocol } = await import('hyparquet/src/thrift.js');
  let [values, bytes] = [0, 0];
  for (const { meta_data: chunk } of metadata.row_groups.flatMap((group) => group.columns)) {
    if (!chunk) throw source.invalid('a column of it is encrypted or damaged. Save it without encryption.');
    try {
      bytes += measureChunk(file, chunk, deserializeTCompactProtocol);
    } catch (error) {
      throw damagedColumn(chunk.path_in_schema[0], (error as Error).message, source);
    }
    // Lists hold more values than the table has cells.
    values += Math.abs(Number(chunk.num_values));
    source.checkUnpacked(Math.max(bytes, 8 * values));
  }
}

/** None of them unpacks more than a page declares. */
export async function decompressors(): Promise<Compressors> {
  const { compressors, decompressZstd } = await import('hyparquet-compressors');
  const all: Compressors = {
    ...compressors,
    ZSTD: (input, size) => decompressZstd(input, new Uint8Array(size)),
    GZIP: (input, size) => gunzipSync(input, { maxOutputLength: size }),
    BROTLI: (input, size) => brotliDecompressSync(input, { maxOutputLength: size }),
  };
  return Object.fromEntries(
    Object.entries(all).map(([codec, decompress]) => [
      codec,
      // The library takes the whole of a result's buffer for the page, and its LZ4 fails on an empty one.
      (input: Uint8Array, size: number) => new Uint8Array(size ? decompress(input, size) : []),
    ]),
  );
}
