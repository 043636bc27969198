import { constants } from 'node:buffer';
import { createHash } from 'node:crypto';
import { types } from 'node:util';
import { isRecord } from '../../base/checks';
import { ScvcError } from '../../base/errors';
import { runWithoutPause, type Steps } from '../../base/steps';
import type { SavedModel } from '../../base/types';
import { show } from '../../base/wording';
import type { ModelState } from '../state';
import { migrate } from './migrate';
import { pack, unpack } from './packing';
import type { Saved } from './schema';

export const FORMAT = 'scvc-model';
/** `migrate` brings the earlier ones up to this. */
export const VERSION = 4;
const READABLE: unknown[] = Array.from({ length: VERSION }, (_, index) => index + 1);
/** A multiple of 3, so that the pieces of base64 join up. It takes about a millisecond. */
export const PIECE_BYTES = 3 * 2 ** 16;

/** With every optional property made required, so that two types agree only if they have the same ones. */
type Whole<T> = T extends ArrayBufferView | string | number | boolean ? T : { [Key in keyof T]-?: Whole<T[Key]> };
type Within<Part extends Bound, Bound> = Part;

/** Compiles only while the state is what the schema says. */
export type Agreement = [
  Within<Whole<ModelState>, Whole<Saved>>,
  Within<Whole<Saved>, Whole<ModelState>>,
  Within<ModelState, Saved>,
];

const mapValues = (record: Record<string, unknown>, change: (value: unknown) => unknown) =>
  Object.fromEntries(
    Object.keys(record)
      .filter((key) => record[key] !== undefined)
      .sort()
      .map((key) => [key, change(record[key])]),
  );

/** Plain JSON with sorted keys. Arrays become little-endian base64, so that every bit survives. */
function toPlain(value: unknown, write = (bytes: Buffer) => bytes.toString('base64')): unknown {
  if (types.isFloat64Array(value) || types.isInt32Array(value)) {
    const text = write(Buffer.from(value.buffer, value.byteOffset, value.byteLength));
    return types.isInt32Array(value) ? { $int32: text } : { $float64: text };
  }
  if (Object.is(value, -0)) return { $number: '-0' };
  if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) };
  const convert = (part: unknown) => toPlain(part, write);
  if (Array.isArray(value)) return value.map(convert);
  return isRecord(value) ? mapValues(value, convert) : value;
}

const fromBase64 = (text: string) => new Uint8Array(Buffer.from(text, 'base64')).buffer;

function fromPlain(value: unknown, bytes: typeof fromBase64): unknown {
  const convert = (part: unknown) => fromPlain(part, bytes);
  if (Array.isArray(value)) return value.map(convert);
  if (!isRecord(value)) return value;
  if (typeof value.$float64 === 'string') return new Float64Array(bytes(value.$float64));
  if (typeof value.$int32 === 'string') return new Int32Array(bytes(value.$int32));
  return typeof value.$number === 'string' ? Number(value.$number) : mapValues(value, convert);
}

/** The JSON of a packed model. */
export function* piecesOf(packed: unknown): Generator<string> {
  const arrays: Buffer[] = [];
  const outline = JSON.stringify(toPlain(packed, (bytes) => String(arrays.push(bytes) - 1)));
  for (const [index, text] of outline.split(/(?<="\$(?:float64|int32)":")(\d+)/).entries()) {
    if (index % 2 === 0) {
      yield text;
      continue;
    }
    const bytes = arrays[Number(text)];
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield bytes.toString('base64', at, at + PIECE_BYTES);
  }
}

/** Of the content, not the text: a store may reorder keys or change the spacing. */
export function* checksumOf(packed: unknown): Steps<string> {
  const hash = createHash('sha256');
  for (const piece of piecesOf(packed)) yield void hash.update(piece);
  return hash.digest('hex');
}

/** The length of a packed model's JSON, found without writing it. */
export function savedLength(packed: unknown): number {
  let length =
    JSON.stringify({ format: FORMAT, version: VERSION, checksum: runWithoutPause(checksumOf(0)), model: 0 }).length - 1;
  const outline = toPlain(packed, (bytes) => {
    length += 4 * Math.ceil(bytes.length / 3);
    return '';
  });
  return length + JSON.stringify(outline).length;
}

export function save(state: ModelState): SavedModel {
  const packed = runWithoutPause(pack(state));
  const length = savedLength(packed);
  if (length > constants.MAX_STRING_LENGTH) {
    throw new ScvcError(
      'LIMIT_EXCEEDED',
      `The model's JSON takes ${Math.ceil(length / 1e6)} MB, more than one string can hold. Save it with model.serialize().`,
    );
  }
  const saved = {
    format: FORMAT,
    version: VERSION,
    checksum: runWithoutPause(checksumOf(packed)),
    model: toPlain(packed),
  } as const;
  return saved;
}

export const refuse = (reason: string, cause?: unknown) =>
  new ScvcError('INVALID_MODEL', reason, cause ? { cause } : undefined);

export function parse(saved: unknown): unknown {
  if (types.isUint8Array(saved) && saved.length > constants.MAX_STRING_LENGTH) {
    throw new ScvcError('LIMIT_EXCEEDED', 'The saved model is more than one string can hold. Use loadModelAsync.');
  }
  try {
    const text = types.isUint8Array(saved) ? new TextDecoder().decode(saved) : saved;
    if (typeof text === 'string') return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (cause) {
    throw refuse(
      'The saved model is not valid JSON: it may be truncated. Pass the content of the file, not its path.',
      cause,
    );
  }
  return saved;
}

export function checkEnvelope(saved: unknown): Record<string, unknown> & { version: number } {
  if (!isRecord(saved) || saved.format !== FORMAT) throw refuse(`Expected a saved scvc model, but got ${show(saved)}.`);
  if (!READABLE.includes(saved.version)) {
    const newer = typeof saved.version === 'number' && saved.version > VERSION;
    throw refuse(
      `The model has format version ${show(saved.version)}, but this scvc reads versions 1 to ${VERSION}.` +
        (newer ? ' It was saved by a newer release: upgrade scvc.' : ''),
    );
  }
  return { ...saved, version: saved.version as number };
}

/** `bytes` gives the array that a text in the model stands for. */
export function* stateIn(saved: Record<string, unknown>, bytes = fromBase64): Steps<ModelState> {
  try {
    const packed = fromPlain(saved.model, bytes);
    if ((yield* checksumOf(packed)) === saved.checksum) return migrate((yield* unpack(packed)) as object);
  } catch {
    // Whatever cannot be decoded or hashed is not what was saved.
  }
  throw refuse('The saved model has been altered or damaged: its checksum does not match.');
}

export const restore = (input: unknown): ModelState => runWithoutPause(stateIn(checkEnvelope(parse(input))));
