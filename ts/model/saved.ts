import { createHash } from 'node:crypto';
import { types } from 'node:util';
import { ScvcError } from '../errors';
import { isRecord } from '../options/checks';
import type { SavedModel } from '../types';
import { show } from '../wording';
import type { ModelState } from './state';

const FORMAT = 'scvc-model';
/** Version 2 added the kriged field and some optional properties, so a state of version 1 is one of version 2 as it stands. */
const VERSION = 2;
const READABLE: unknown[] = [1, VERSION];

const mapValues = (record: Record<string, unknown>, change: (value: unknown) => unknown) =>
  Object.fromEntries(
    Object.keys(record)
      .filter((key) => record[key] !== undefined)
      .sort()
      .map((key) => [key, change(record[key])]),
  );

/** Plain JSON with sorted keys. Arrays become little-endian base64, so that every bit survives. */
function toPlain(value: unknown): unknown {
  if (types.isFloat64Array(value) || types.isInt32Array(value)) {
    const text = Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64');
    return types.isInt32Array(value) ? { $int32: text } : { $float64: text };
  }
  if (Object.is(value, -0)) return { $number: '-0' };
  if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) };
  if (Array.isArray(value)) return value.map(toPlain);
  return isRecord(value) ? mapValues(value, toPlain) : value;
}

function fromPlain(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(fromPlain);
  if (!isRecord(value)) return value;
  const bytes = (text: string) => new Uint8Array(Buffer.from(text, 'base64')).buffer;
  if (typeof value.$float64 === 'string') return new Float64Array(bytes(value.$float64));
  if (typeof value.$int32 === 'string') return new Int32Array(bytes(value.$int32));
  return typeof value.$number === 'string' ? Number(value.$number) : mapValues(value, fromPlain);
}

/** Of the content, not the text: a store may reorder keys or change the spacing. */
const checksumOf = (plain: unknown) =>
  createHash('sha256')
    .update(JSON.stringify(toPlain(plain)))
    .digest('hex');

export function save(state: ModelState): SavedModel {
  const model = toPlain(state);
  const saved = { format: FORMAT, version: VERSION, checksum: checksumOf(model), model } as const;
  return saved;
}

const refuse = (reason: string, cause?: unknown) =>
  new ScvcError('INVALID_MODEL', reason, cause ? { cause } : undefined);

function parse(saved: unknown): unknown {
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

export function restore(input: unknown): ModelState {
  const saved = parse(input);
  if (!isRecord(saved) || saved.format !== FORMAT) throw refuse(`Expected a saved scvc model, but got ${show(saved)}.`);
  if (!READABLE.includes(saved.version)) {
    const newer = typeof saved.version === 'number' && saved.version > VERSION;
    throw refuse(
      `The model has format version ${show(saved.version)}, but this scvc reads versions ${READABLE.join(' and ')}.` +
        (newer ? ' It was saved by a newer release: upgrade scvc.' : ''),
    );
  }
  try {
    if (checksumOf(saved.model) === saved.checksum) return fromPlain(saved.model) as ModelState;
  } catch {
    // Whatever cannot be hashed or decoded is not what was saved.
  }
  throw refuse('The saved model has been altered or damaged: its checksum does not match.');
}
