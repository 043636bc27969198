// A TIFF image's numbers, a tile or strip at a time. The library only decompresses: it misreads several kinds of number.
import { inflateSync } from 'node:zlib';
import { type GeoTIFFImage, getDecoder } from 'geotiff';
import { LIMITS } from '../../base/limits';
import type { Source } from '../source/source';
import { fromLzw } from './lzw';
import { swapBytes } from './netcdf-classic';
import type { Numbers } from './variable';

const [NONE, LZW, PACKBITS, LERC, ZSTANDARD] = [1, 5, 32773, 34887, 50000];
const DEFLATE = [8, 32946];
/** Decoders of JPEG and WebP differ in the values that they give. */
const OTHER_COMPRESSIONS: Record<number, string> = {
  2: 'CCITT',
  3: 'CCITT',
  4: 'CCITT',
  6: 'JPEG',
  7: 'JPEG',
  34712: 'JPEG 2000',
  34925: 'LZMA',
  50001: 'WebP',
  50002: 'JPEG XL',
  52546: 'JPEG XL',
};
/** GDAL turns these into red, green and blue. */
const OTHER_COLOURS: Record<number, string> = { 5: 'CMYK', 6: 'YCbCr', 8: 'CIELab', 32844: 'LogL', 32845: 'LogLuv' };
export const [UNSIGNED, SIGNED, FLOAT] = [1, 2, 3];
const [DIFFERENCES, FLOAT_DIFFERENCES] = [2, 3];
/** By format, and then by bits. */
const TYPES: Record<number, Record<number, new (buffer: ArrayBufferLike) => Numbers>> = {
  [UNSIGNED]: { 8: Uint8Array, 16: Uint16Array, 32: Uint32Array, 64: BigUint64Array },
  [SIGNED]: { 8: Int8Array, 16: Int16Array, 32: Int32Array, 64: BigInt64Array },
  [FLOAT]: { 16: Uint16Array, 32: Float32Array, 64: Float64Array },
};
/** Of decoded blocks, so that one which holds every band is decoded once. */
const KEPT_BYTES = 2 ** 27;

export type ReadBytes = (offset: number, length: number) => ArrayBuffer;

export const tagOf = (image: GeoTIFFImage, name: string): number[] =>
  [image.fileDirectory.getValue(name as 'BitsPerSample') ?? []].flatMap((value) =>
    typeof value === 'number' ? value : Array.from(value, Number),
  );

function fromHalf(half: number): number {
  const [exponent, fraction] = [(half >> 10) & 31, half & 1023];
  const size = exponent === 31 ? NaN : exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24;
  return half >> 15 ? -size : size;
}

/** Each row holds differences from the value `stride` before. They wrap round, as unsigned numbers do. */
function accumulate(values: Numbers, length: number, stride: number): void {
  const numbers = values as Uint8Array;
  for (let start = 0; start < values.length; start += length) {
    for (let i = start + stride; i < start + length; i++) numbers[i] += numbers[i - stride];
  }
}

/** The floating-point predictor stores a row's highest bytes first, then its next ones, and so on. */
function interleaved(bytes: Uint8Array, length: number, size: number): Buffer {
  const whole = Buffer.alloc(bytes.length);
  for (let start = 0; start < bytes.length; start += length * size) {
    for (let byte = 0; byte < size; byte++) {
      for (let i = 0; i < length; i++) whole[start + i * size + size - 1 - byte] = bytes[start + byte * length + i];
    }
  }
  return whole;
}

/** Numbers of any width follow one another from the highest bit, and each row starts on a byte. */
function unpackBits(bytes: Uint8Array, rows: number, length: number, bits: number): Uint32Array {
  const rowBits = 8 * Math.ceil((length * bits) / 8);
  return new Uint32Array(rows * length).map((_, i) => {
    const first = Math.floor(i / length) * rowBits + (i % length) * bits;
    let value = 0;
    for (let bit = first; bit < first + bits; bit++) value = 2 * value + ((bytes[bit >>> 3] >> (7 - (bit & 7))) & 1);
    return value;
  });
}

function copyStrided(values: Numbers, first: number, stride: number, target: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] = Number(values[first + i * stride]);
}

async function decompressed(compression: number, stored: ArrayBuffer): Promise<Uint8Array> {
  if (compression === NONE) return new Uint8Array(stored);
  // Node's own is quicker than the library's, and can be bounded.
  if (DEFLATE.includes(compression)) return inflateSync(stored, { maxOutputLength: LIMITS.blockBytes });
  const decoder = await getDecoder(compression, {} as Parameters<typeof getDecoder>[1]);
  return new Uint8Array(await decoder.decodeBlock(stored));
}

/** LERC leaves out the cells that hold NaN, and lists them in a mask. It may be compressed once more. */
async function fromLerc(stored: ArrayBuffer, further: number): Promise<Numbers> {
  const bytes = new Uint8Array(await decompressed([NONE, DEFLATE[0], ZSTANDARD][further], stored));
  const { pixels, mask } = (await import('lerc')).default.decode(bytes.buffer, { returnPixelInterleavedDims: true });
  const values = Float64Array.from(pixels[0] as Float64Array);
  return mask ? values.map((value, i) => (mask[Math.floor((i * mask.length) / values.length)] ? value : NaN)) : values;
}

export class Blocks {
  readonly shape: number[];
  readonly chunks: number[];
  readonly format: number;
  readonly bits: number;
  /** The bands in one block. */
  private readonly depth: number;
  private readonly compression: number;
  private readonly predictor: number;
  private readonly offsets: number[];
  private readonly lengths: number[];
  private readonly kept = new Map<number, Numbers>();

  constructor(
    readonly image: GeoTIFFImage,
    private readonly bytesAt: ReadBytes,
    private readonly source: Source,
  ) {
    this.shape = [image.getHeight(), image.getWidth()];
    this.chunks = [image.getTileHeight(), image.getTileWidth()];
    this.depth = image.planarConfiguration === 1 ? image.getSamplesPerPixel() : 1;
    [this.format = UNSIGNED] = tagOf(image, 'SampleFormat');
    [this.bits = 1] = tagOf(image, 'BitsPerSample');
    [this.compression = NONE] = tagOf(image, 'Compression');
    [this.predictor = 1] = [LZW, ZSTANDARD, ...DEFLATE].includes(this.compression) ? tagOf(image, 'Predictor') : [];
    const kind = image.isTiled ? 'Tile' : 'Strip';
    [this.offsets, this.lengths] = [tagOf(image, `${kind}Offsets`), tagOf(image, `${kind}ByteCounts`)];
    if (![...this.shape, ...this.chunks, this.depth].every(Boolean)) throw source.invalid('it has no cells.');
    source.checkLimit('blockBytes', this.chunks[0] * this.chunks[1] * this.depth * Math.ceil(this.bits / 8));
    const feature = this.featureNotRead();
    if (feature) throw source.invalid(`it uses ${feature}, which is not read. Copy it with gdal_translate.`);
  }

  private featureNotRead(): string | undefined {
    const { image, compression, format, bits, predictor } = this;
    if (![NONE, LZW, PACKBITS, LERC, ZSTANDARD, ...DEFLATE].includes(compression)) {
      return `the compression ${OTHER_COMPRESSIONS[compression] ?? compression}`;
    }
    // libtiff has written both with the bytes of each number reversed, and nothing tells such a file from a sound one.
    if (!image.littleEndian && bits > 8 && (compression === LERC || predictor === FLOAT_DIFFERENCES)) {
      return `${compression === LERC ? 'LERC' : 'the floating-point predictor'} in big-endian order`;
    }
    if (compression === LERC && bits === (format === FLOAT ? 16 : 64)) return `LERC on such numbers of ${bits} bits`;
    const colours = OTHER_COLOURS[tagOf(image, 'PhotometricInterpretation')[0]];
    if (colours) return `the colour space ${colours}`;
    if (tagOf(image, 'FillOrder')[0] === 2) return 'a reversed order of bits (FillOrder)';
    if (['BitsPerSample', 'SampleFormat'].some((tag) => new Set(tagOf(image, tag)).size > 1))
      return 'bands of several types';
    if (!TYPES[format]) return format > 4 ? 'complex numbers' : `the sample format ${format}`;
    if (!TYPES[format][bits] && (format !== UNSIGNED || bits > 32 || compression === LERC)) {
      return `${['unsigned', 'signed', 'floating-point'][format - 1]} numbers of ${bits} bits`;
    }
    const predicted =
      TYPES[format][bits] && (predictor === DIFFERENCES || (predictor === FLOAT_DIFFERENCES && format === FLOAT));
    return predictor === 1 || predicted ? undefined : `the predictor ${predictor} on numbers of ${bits} bits`;
  }

  private async numbersOf(packed: ArrayBuffer, rows: number): Promise<Numbers> {
    const { format, bits, depth, predictor, compression } = this;
    const [length, size] = [this.chunks[1] * depth, bits / 8];
    let bytes = Buffer.alloc(rows * Math.ceil(length * size));
    const stored =
      compression === LZW ? fromLzw(new Uint8Array(packed), bytes.length) : await decompressed(compression, packed);
    if (stored.length < bytes.length) throw this.source.invalid('it is cut short, or damaged.');
    bytes.set(stored.subarray(0, bytes.length));
    if (predictor === FLOAT_DIFFERENCES) {
      accumulate(bytes, length * size, depth);
      bytes = interleaved(bytes, length, size) as typeof bytes;
    } else if (!this.image.littleEndian) swapBytes(bytes, size);
    if (!TYPES[format][bits]) return unpackBits(bytes, rows, length, bits);
    if (predictor === DIFFERENCES) accumulate(new TYPES[UNSIGNED][bits](bytes.buffer), length, depth);
    const values = new TYPES[format][bits](bytes.buffer);
    return format === FLOAT && bits === 16 ? Float32Array.from(values as Uint16Array, fromHalf) : values;
  }

  /** Undefined for one that was left out of the file. */
  private async block(index: number, rows: number): Promise<Numbers | undefined> {
    const { kept, compression } = this;
    if (this.lengths[index] === 0 || kept.has(index)) return kept.get(index);
    const stored = this.bytesAt(this.offsets[index], this.lengths[index]);
    const values = await (compression === LERC
      ? fromLerc(stored, tagOf(this.image, 'LercParameters')[1] ?? 0)
      : this.numbersOf(stored, rows));
    if (values.length < rows * this.chunks[1] * this.depth) throw this.source.invalid('it is damaged.');
    if (kept.size * values.byteLength > KEPT_BYTES) kept.clear();
    kept.set(index, values);
    return values;
  }

  /** A box of one band. `absent` fills the blocks that were left out. */
  async read(band: number, [top, left]: number[], [height, width]: number[], absent = 0): Promise<Float64Array> {
    const { depth, shape, chunks } = this;
    const [[tall, wide], [down, across]] = [chunks, shape.map((size, k) => Math.ceil(size / chunks[k]))];
    const [plane, offset] = depth > 1 ? [0, band] : [band, 0];
    const box = new Float64Array(height * width);
    for (let j = Math.floor(top / tall); j * tall < top + height; j++) {
      for (let i = Math.floor(left / wide); i * wide < left + width; i++) {
        const values = await this.block((plane * down + j) * across + i, Math.min(tall, shape[0] - j * tall));
        const [from, to] = [Math.max(left, i * wide), Math.min(left + width, (i + 1) * wide)];
        for (let y = Math.max(top, j * tall); y < Math.min(top + height, (j + 1) * tall); y++) {
          const [row, start] = [(y - top) * width - left, (y - j * tall - i) * wide];
          const target = box.subarray(row + from, row + to);
          if (values) copyStrided(values, (start + from) * depth + offset, depth, target);
          else target.fill(absent);
        }
      }
    }
    return box;
  }
}
