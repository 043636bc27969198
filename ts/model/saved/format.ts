import { constants } from 'node:buffer';
import { createHash } from 'node:crypto';
import { types } from 'node:util';
import { isRecord } from '../../base/checks';
import { ScvcError } from '../../base/errors';
import { runWithoutPause } from '../../base/steps';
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
export function toPlain(value: unknown, write = (bytes: Buffer) => bytes.toString('base64')): unknown {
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

export function fromPlain(value: unknown, bytes = fromBase64): unknown {
  const convert = (part: unknown) => fromPlain(part, bytes);
  if (Array.isArray(value)) return value.map(convert);
  if (!isRecord(value)) return value;
  if (typeof value.$float64 === 'string') return new Float64Array(bytes(value.$float64));
  if (typeof value.$int32 === 'string') return new Int32Array(bytes(value.$int32));
  return typeof value.$number === 'string' ? Number(value.$number) : mapValues(value, convert);
}

/** Of the content, not the text: a store may reorder keys or change the spacing. */
const checksumOf = (plain: unknown) =>
  createHash('sha256')
    .update(JSON.stringify(toPlain(plain)))
    .digest('hex');

/** The length of a packed model's JSON, found without writing it. */
export function savedLength(packed: unknown): number {
  let length = JSON.stringify({ format: FORMAT, version: VERSION, checksum: checksumOf(0), model: 0 }).length - 1;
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
  const model = toPlain(packed);
  const saved = { format: FORMAT, version: VERSION, checksum: checksumOf(model), model } as const;
  return saved;
}

export const refuse = (reason: string, cause?: unknown) =>
  new ScvcError('INVALID_MODEL', reason, cause ? { cause } : undefined);

export const damaged = () => refuse('The saved model has been altered or damaged: its checksum does not match.');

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

export function restore(input: unknown): ModelState {
  const saved = checkEnvelope(parse(input));
  try {
    if (checksumOf(saved.model) === saved.checksum)
      return migrate(runWithoutPause(unpack(fromPlain(saved.model))) as object);
  } catch {
    // Whatever cannot be hashed or decoded is not what was saved.
  }
  throw damaged();
}
