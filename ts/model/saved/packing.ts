// Much of a model is long arrays of few values: clusters, weights, and the effects' columns. Such an array is saved as
// its distinct values, and a short code for each entry. No bit is lost.
import { types } from 'node:util';
import { isRecord } from '../../base/checks';
import { pauseAfter, type Steps } from '../../base/steps';

type Values = Float64Array | Int32Array;

/** `codes` holds so many bits for each entry, from the lowest of each word. */
interface Packed {
  $distinct: Values;
  bits: number;
  codes: Int32Array;
  length: number;
}

const WIDTHS = [1, 2, 4, 8, 16];
/** A shorter array would save less than its description takes. */
const LEAST_LENGTH = 256;
/** With more distinct values than this share of the entries, little is saved. */
const MOST_SHARE = 1 / 4;

const like = (values: Values, length: number) => new (types.isInt32Array(values) ? Int32Array : Float64Array)(length);

/** A Map takes −0 for 0. */
const keyOf = (value: number) => (Object.is(value, -0) ? '-0' : value);

function* packed(values: Values): Steps<Packed | Values> {
  const { length } = values;
  if (length < LEAST_LENGTH) return values;
  const most = Math.min(2 ** 16, MOST_SHARE * length);
  const known = new Map<number | string, number>();
  function codeOf(value: number): number {
    const key = keyOf(value);
    return known.get(key) ?? known.set(key, known.size).size - 1;
  }
  const wide = new Uint16Array(length);
  for (let i = 0; i < length; i++) {
    // Most such arrays have long runs, which need no look-up.
    const code = i > 0 && Object.is(values[i], values[i - 1]) ? wide[i - 1] : codeOf(values[i]);
    if (code >= most) return values;
    wide[i] = code;
    if (pauseAfter(i)) yield;
  }
  const bits = WIDTHS.find((width) => known.size <= 2 ** width)!;
  const [$distinct, codes] = [like(values, known.size), new Int32Array(Math.ceil((length * bits) / 32))];
  for (let i = 0, shift = Math.log2(32 / bits); i < length; i++) {
    $distinct[wide[i]] = values[i];
    codes[i >>> shift] |= wide[i] << ((i * bits) & 31);
    if (pauseAfter(i)) yield;
  }
  return { $distinct, bits, codes, length };
}

function* unpacked({ $distinct, bits, codes, length }: Packed): Steps<Values> {
  // So that a short file cannot ask for a huge array.
  if (!WIDTHS.includes(bits) || codes.length !== Math.ceil((length * bits) / 32)) throw new RangeError('Bad codes.');
  const values = like($distinct, length);
  for (let i = 0, shift = Math.log2(32 / bits), mask = 2 ** bits - 1; i < length; i++) {
    values[i] = $distinct[(codes[i >>> shift] >>> ((i * bits) & 31)) & mask];
    if (pauseAfter(i)) yield;
  }
  return values;
}

function* mapParts(value: unknown, change: (part: unknown) => Steps<unknown>): Steps<unknown> {
  if (!Array.isArray(value) && !isRecord(value)) return value;
  const entries: [string, unknown][] = [];
  for (const [key, part] of Object.entries(value)) entries.push([key, yield* change(part)]);
  return Array.isArray(value) ? entries.map(([, part]) => part) : Object.fromEntries(entries);
}

export const pack = (value: unknown): Steps<unknown> =>
  types.isFloat64Array(value) || types.isInt32Array(value) ? packed(value) : mapParts(value, pack);

export const unpack = (value: unknown): Steps<unknown> =>
  isRecord(value) && '$distinct' in value ? unpacked(value as unknown as Packed) : mapParts(value, unpack);
