import { randomUUID } from 'node:crypto';
import { clearInterval, clearTimeout, setInterval, setTimeout } from 'node:timers';
import type { Queue, QueueEvents } from 'bullmq';
import { ScvcError } from '../errors';
import { Session } from '../native/session';
import { resolveOptions } from '../options/resolve';
import { onAbort } from '../scheduling/on-abort';
import { snapshotToFit } from '../table/design';
import type { FitOptions, Model, Progress, Table } from '../types';
import { type JobData, packRequest, unpackResult } from './messages';
import { bullmq, cancelKey, KEEP_SECONDS, QUEUE_NAME, resultKey, type Server } from './redis';

/** How long Redis may be away: briefly if it has never answered, and otherwise long enough for a restart. */
const PATIENCE_MS = { first: 5000, later: 120_000, closing: 1000 };
/** An event can be lost with a connection, so each job is also looked up this often. */
const LOOK_UP_MS = 2000;
/** Redis may lose its last writes in a crash, and then the job is sent again. */
const MOST_SENDS = 3;
/** A client removes its own failed job. These bounds are for clients that have vanished. */
const CLEANING = { removeOnComplete: true, removeOnFail: { age: KEEP_SECONDS, count: 20 } };

interface Watch {
  session: Session;
  fail: (error: ScvcError) => void;
  wake: () => void;
}

/** Sends fits to the workers, and follows each until it ends. */
export class Client {
  readonly #queue: Queue<JobData>;
  readonly #events: QueueEvents;
  readonly #watched = new Map<string, Watch>();
  readonly #cleaning = new Set<Promise<unknown>>();
  #closed?: Promise<void>;
  #patience = PATIENCE_MS.first;
  #trouble = 'no answer';

  constructor(private readonly server: Server) {
    const { Queue, QueueEvents } = bullmq();
    const { connection } = server;
    this.#queue = new Queue(QUEUE_NAME, { connection, defaultJobOptions: CLEANING });
    this.#events = new QueueEvents(QUEUE_NAME, { connection });
    const note = (error: Error) => (this.#trouble = server.explain(error));
    const wake = ({ jobId }: { jobId: string }) => this.#watched.get(jobId)?.wake();
    this.#queue.on('error', note);
    this.#events.on('error', note).on('completed', wake).on('failed', wake);
    this.#events.on('progress', ({ jobId, data }) => {
      const { fraction, phase } = data as Progress;
      this.#watched.get(jobId)?.session.report(fraction, phase);
    });
  }

  async fit(table: Table, options: FitOptions): Promise<Model> {
    const resolved = resolveOptions(options).options;
    resolved.signal?.throwIfAborted();
    if (this.#closed) throw new ScvcError('QUEUE_ERROR', 'The queue is closed.');
    const data = packRequest(snapshotToFit(table, resolved), options);
    const id = randomUUID();
    const session = new Session(1, resolved.signal, resolved.onProgress);
    const watch: Watch = { session, fail: () => {}, wake: () => {} };
    const stopped = new Promise<never>((_, reject) => {
      watch.fail = reject;
      onAbort(session.signal, () => reject(session.signal.reason as Error));
    });
    this.#watched.set(id, watch);
    let result: string | undefined;
    try {
      result = await Promise.race([stopped, this.#follow(id, data, watch)]);
      const model = await unpackResult(result);
      session.report(1);
      session.signal.throwIfAborted();
      return model;
    } finally {
      session.close();
      watch.wake();
      this.#watched.delete(id);
      // What cannot be removed now expires.
      const cleaning = this.#forget(id, result === undefined).catch(() => {});
      this.#cleaning.add(cleaning);
      void cleaning.then(() => this.#cleaning.delete(cleaning));
    }
  }

  close(): Promise<void> {
    return (this.#closed ??= this.#close());
  }

  async #close(): Promise<void> {
    for (const { fail } of this.#watched.values()) fail(new ScvcError('QUEUE_ERROR', 'The queue was closed.'));
    const briefly = (work: Promise<unknown>) => this.#within(PATIENCE_MS.closing, work).catch(() => {});
    // The fits that were just failed withdraw their jobs first.
    await new Promise((resolve) => setTimeout(resolve));
    await briefly(Promise.all(this.#cleaning));
    await briefly(Promise.all([this.#events.close(), this.#queue.close()]));
  }

  async #within<T>(milliseconds: number, work: Promise<T>): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error(this.#trouble)), milliseconds).unref();
    });
    try {
      return await Promise.race([work, late]);
    } catch (error) {
      // Without a cause, which could hold the password.
      throw new ScvcError('QUEUE_ERROR', `Cannot use Redis at ${this.server.label}: ${this.server.explain(error)}`);
    } finally {
      clearTimeout(timer);
    }
  }

  async #follow(id: string, data: JobData, watch: Watch): Promise<string> {
    const ask = <T>(work: Promise<T>) => this.#within(this.#patience, work);
    const redis = await ask(this.#queue.client);
    this.#patience = PATIENCE_MS.later;
    const timer = setInterval(() => watch.wake(), LOOK_UP_MS);
    try {
      for (let sends = 0, state = 'unknown'; ;) {
        watch.session.signal.throwIfAborted();
        const woken = new Promise<void>((resolve) => (watch.wake = resolve));
        if (state === 'unknown') {
          if (++sends > MOST_SENDS) throw new ScvcError('QUEUE_ERROR', 'Redis keeps losing the job or its result.');
          await ask(this.#queue.add('fit', data, { jobId: id }));
        }
        // In this order, as a worker stores the result before its job is removed.
        state = await ask(this.#queue.getJobState(id));
        const result = await ask(redis.get(resultKey(id)));
        if (result !== null) return result;
        if (state === 'failed') {
          const job = await ask(this.#queue.getJob(id));
          throw new ScvcError('QUEUE_ERROR', `No worker could finish the fit: ${job?.failedReason ?? 'it failed'}.`);
        }
        if (state !== 'unknown') await woken;
      }
    } finally {
      clearInterval(timer);
    }
  }

  async #forget(id: string, unfinished: boolean): Promise<void> {
    const redis = await this.#queue.client;
    // A running job cannot be removed, so its worker is told to stop.
    if (unfinished && !(await this.#queue.remove(id))) await redis.set(cancelKey(id), 1, { EX: KEEP_SECONDS });
    await redis.del(resultKey(id));
  }
}
