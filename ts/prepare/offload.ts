import { join } from 'node:path';
import { clearTimeout, setTimeout } from 'node:timers';
import { types } from 'node:util';
import { Worker } from 'node:worker_threads';
import { type ErrorCode, ScvcError } from '../base/errors';
import { isMissingModule, loadFailure, ownFile, refuseBundle } from '../base/own-files';
import { runSteps } from '../base/steps';
import { addressSpaceIsLimited, cores } from '../runtime/machine';
import { onReply } from '../base/replies';
import { Turns } from '../runtime/turns';
import { prepare } from './prepare';
import type { Prepared, Request } from './prepared';

export type Reply = { prepared: Prepared } | { code: ErrorCode; message: string };

// A triangulation cannot pause. Up to here it is brief, and a worker would take longer to start.
const INLINE_ROWS = 8000;
const INLINE_PRODUCTS = 5e6;

/** A smaller array is copied, since it may be a constant that the sender will need again. */
const LEAST_MOVED_BYTES = 4096;

/** The buffers of the large typed arrays within a value, so that a message moves them rather than copying them. */
export function buffersOf(value: unknown, found = new Set<ArrayBuffer>()): Set<ArrayBuffer> {
  if (types.isTypedArray(value)) {
    if (value.buffer.byteLength >= LEAST_MOVED_BYTES) found.add(value.buffer as ArrayBuffer);
  } else if (typeof value === 'object' && value) {
    for (const part of Object.values(value)) buffersOf(part, found);
  }

  return found;
}

const turnsBySize: Turns[] = [];

/**
 * A worker runs beside the pool and cannot give way, so tables of like size take turns on half of the cores. Sizes
 * are alike within a power of four, and a table never waits for a much larger one.
 */
const turnsFor = (rows: number) => (turnsBySize[Math.floor(Math.log2(rows) / 2)] ??= new Turns(Math.ceil(cores() / 2)));

/** A worker's first table takes twice as long as its next, so one stays a moment, unless its heap has grown large. */
const IDLE_MS = 3000;
const MOST_ROWS_TO_STAY = 25_000;
let idle: { worker: Worker; timer: NodeJS.Timeout } | undefined;

function startWorker(): Worker {
  refuseBundle();
  const script = ownFile(join(__dirname, 'worker.js'));
  const worker = new Worker(script, { execArgv: [] });
  const forget = () => {
    if (idle?.worker === worker) idle = undefined;
  };
  return worker.on('error', forget).on('exit', forget);
}

function takeWorker(): Worker {
  const { worker = startWorker(), timer } = idle ?? {};
  idle = undefined;
  clearTimeout(timer);
  worker.ref();
  return worker;
}

function keep(worker: Worker): void {
  const timer = setTimeout(() => {
    if (idle?.worker === worker) idle = undefined;
    void worker.terminate();
  }, IDLE_MS).unref();
  worker.unref();
  idle = { worker, timer };
}

function failureOf(error: Error): Reply {
  const { message } = error;
  if (isMissingModule(error)) return loadFailure(message.split('\n')[0]);
  return { code: /memory|allocation/i.test(message) ? 'OUT_OF_MEMORY' : 'INTERNAL', message };
}

async function inWorker(request: Request, signal: AbortSignal): Promise<Prepared> {
  const rows = request.design.rows.length;
  const worker = takeWorker();
  let stopListening = () => {};
  const reply = await new Promise<Reply | undefined>((resolve) => {
    const fail = (error: Error) => resolve(failureOf(error));
    const exit = () => fail(new Error('The thread that prepares the table ended early.'));
    const listeners = Object.entries({ message: onReply<Reply>(resolve), error: fail, messageerror: fail, exit });
    for (const [event, listener] of listeners) worker.on(event, listener);
    stopListening = () => listeners.forEach(([event, listener]) => worker.off(event, listener));
    signal.addEventListener('abort', () => resolve(undefined), { once: true });
    worker.postMessage(request, [...buffersOf(request)]);
  });
  stopListening();
  if (reply && 'prepared' in reply && !idle && rows <= MOST_ROWS_TO_STAY) keep(worker);
  // Its memory is on the fit's account, which an abort would otherwise close too soon.
  else await worker.terminate();
  if (!reply) throw signal.reason;
  if ('code' in reply) throw new ScvcError(reply.code, reply.message);
  return reply.prepared;
}

/** Prepares a fit without holding up the event loop. It may take the request's arrays. */
export async function prepareAside(request: Request, signal: AbortSignal): Promise<Prepared> {
  const { rows, columns } = request.design;
  const edges = (request.graph?.ends.length ?? 0) / 2;
  const brief = Math.max(rows.length, edges / 4) <= INLINE_ROWS && rows.length * columns.length ** 2 <= INLINE_PRODUCTS;
  if (brief || addressSpaceIsLimited()) return runSteps(prepare(request), signal);
  return turnsFor(rows.length).take(() => inWorker(request, signal), signal);
}
