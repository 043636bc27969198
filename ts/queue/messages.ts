// What travels through Redis: a fit's columns and options one way, and its model or its error the other.
import { deserialize, serialize } from 'node:v8';
import { type ErrorCode, ScvcError } from '../base/errors';
import { loadModelAsync } from '../api/model';
import type { Snapshot } from '../design/design';
import type { FitOptions, Model, RefitOptions } from '../base/types';

/** Redis serves one command at a time, so a large value holds up all its clients. */
const LIMIT_BYTES = { table: 64e6, model: 256e6 };

// eslint-disable-next-line @typescript-eslint/no-require-imports -- It lies outside the compiled tree.
const { version } = require('../../package.json') as { version: string };

export interface JobData {
  version: string;
  /** A `Request` in V8's serialization, as base64. */
  request: string;
  /** The saved model, if the job is to refit it. */
  model?: string;
}

interface Request {
  /** Only the columns that the fit reads. */
  snapshot: Snapshot;
  options: FitOptions | RefitOptions;
}

function checkSize(what: keyof typeof LIMIT_BYTES, bytes: number): void {
  if (bytes <= LIMIT_BYTES[what]) return;
  const message = `The ${what} is over the queue's limit of ${LIMIT_BYTES[what] / 1e6} MB. Fit it without the queue.`;
  throw new ScvcError('LIMIT_EXCEEDED', message);
}

function cloneable(request: Request): Buffer {
  try {
    return serialize(request);
  } catch (cause) {
    throw new ScvcError('INVALID_VALUE', 'The table holds a cell that is not data, such as a function.', { cause });
  }
}

export function packRequest(snapshot: Snapshot, options: Request['options']): JobData {
  const bytes = cloneable({ snapshot, options: { ...options, signal: undefined, onProgress: undefined } });
  checkSize('table', bytes.length);
  return { version, request: bytes.toString('base64') };
}

export function unpackRequest(data: JobData): Request {
  if (data.version === version) return deserialize(Buffer.from(data.request, 'base64')) as Request;
  throw new ScvcError('QUEUE_ERROR', `The worker runs scvc ${version}, but the job came from ${data.version}.`);
}

export async function packModel(model: Model): Promise<string> {
  let text = '';
  for await (const piece of model.serialize()) checkSize('model', (text += piece).length);
  return text;
}

export const packError = ({ code, message }: ScvcError) => JSON.stringify({ code, message });

export function unpackResult(text: string): Promise<Model> {
  if (!text.startsWith('{"code"')) return loadModelAsync(text);
  const { code, message } = JSON.parse(text) as { code: ErrorCode; message: string };
  return Promise.reject(new ScvcError(code, message));
}
