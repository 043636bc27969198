import { randomUUID } from 'node:crypto';
import { clearInterval, setInterval } from 'node:timers';
import { setImmediate } from 'node:timers/promises';
import { stateOf } from '../api/model';
import { refitOptions, takeToRefit } from '../api/refit';
import { ScvcError } from '../base/errors';
import { Session } from '../runtime/session';
import { resolveOptions } from '../design/options';
import { onAbort } from '../base/on-abort';
import { type Snapshot } from '../design/design';
import { snapshotToFit, withAdjoining } from '../design/snapshot';
import type { FitOptions, Model, Progress, RefitOptions, Table } from '../base/types';
import { Link } from './link';
import { type JobData, packModel, packRequest, unpackResult } from './messages';
import { cancelKey, KEEP_SECONDS, resultKey, type Server } from './redis';

/** An event can be lost with a connection, so each job is also looked up this often. */
const LOOK_UP_MS = 2000;
/** A running Redis takes the withdrawals in milliseconds. */
const CLOSING_MS = 1000;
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
  readonly #link: Link;
  readonly #watched = new Map<string, Watch>();
  readonly #cleaning = new Set<Promise<unknown>>();
  #closed?: Promise<void>;

  constructor(server: Server) {
    this.#link = new Link(server);
    const wake = ({ jobId }: { jobId: string }) => this.#watched.get(jobId)?.wake();
    this.#link.events.on('completed', wake).on('failed', wake);
    this.#link.events.on('progress', ({ jobId, data }) => {
      const { fraction, phase } = data as Progress;
      this.#watched.get(jobId)?.session.report(fraction, phase);
    });
  }

  /** Rejects if Redis is out of reach. A hosted one may refuse to list its clients, and then the answer is no. */
  async lacksWorkers(): Promise<boolean> {
    const link = this.#link;
    await link.ready();
    const workers = await link.ask(link.queue.getWorkers()).catch(() => undefined);
    // The list holds the workers of every database.
    const ours = link.connections.redis.options.db;
    return workers?.every(({ db }) => db !== undefined && Number(db) !== ours) ?? false;
  }

  async fit(table: Table, options: FitOptions): Promise<Model> {
    const resolved = resolveOptions(options).options;
    resolved.signal?.throwIfAborted();
    return this.#send(snapshotToFit(table, resolved), options);
  }

  async refit(model: Model, table: Table, options: RefitOptions = {}): Promise<Model> {
    const state = stateOf(model);
    refitOptions(state, options).signal?.throwIfAborted();
    return this.#send(takeToRefit(table, state), options, model);
  }

  async #send(taken: Snapshot, options: FitOptions | RefitOptions, kept?: Model): Promise<Model> {
    const { signal, onProgress } = options;
    const data = packRequest(taken.geometries ? await withAdjoining(taken, signal) : taken, options);
    if (kept) data.model = await packModel(kept);
    signal?.throwIfAborted();
    if (this.#closed) throw new ScvcError('QUEUE_ERROR', 'The queue is closed.');
    const id = randomUUID();
    const session = new Session(1, signal, onProgress);
    const watch: Watch = { session, fail: () => {}, wake: () => {} };
    const stopped = new Promise<never>((_, reject) => {
      watch.fail = reject;
      onAbort(session.signal, () => reject(session.signal.reason as Error));
    });
    this.#watched.set(id, watch);
    const timer = setInterval(() => watch.wake(), LOOK_UP_MS);
    let result: string | undefined;
    try {
      result = await Promise.race([stopped, this.#follow(id, data, watch)]);
      const model = await unpackResult(result);
      session.report(1);
      session.signal.throwIfAborted();
      return model;
    } finally {
      clearInterval(timer);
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
    // The fits that were just failed withdraw their jobs first.
    await setImmediate();
    await this.#link.ask(Promise.all(this.#cleaning), CLOSING_MS).catch(() => {});
    this.#link.close();
  }

  async #follow(id: string, data: JobData, watch: Watch): Promise<string> {
    const link = this.#link;
    await link.ready();
    for (let sends = 0, state = 'unknown'; ;) {
      watch.session.signal.throwIfAborted();
      const woken = new Promise<void>((resolve) => (watch.wake = resolve));
      if (state === 'unknown') {
        if (++sends > MOST_SENDS) throw new ScvcError('QUEUE_ERROR', 'Redis keeps losing the job or its result.');
        await link.ask(link.queue.add('fit', data, { jobId: id, ...CLEANING }));
      }
      // A server that has been replaced would go on answering the reads below.
      await link.ask(link.connections.reachPrimary());
      // In this order, as a worker stores the result before its job is removed.
      state = await link.ask(link.queue.getJobState(id));
      const result = await link.ask(link.connections.redis.get(resultKey(id)));
      if (result !== null) return result;
      if (state === 'failed') {
        const job = await link.ask(link.queue.getJob(id));
        throw new ScvcError('QUEUE_ERROR', `No worker could finish the fit: ${job?.failedReason ?? 'it failed'}.`);
      }
      if (state !== 'unknown') await woken;
    }
  }

  async #forget(id: string, unfinished: boolean): Promise<void> {
    const { queue, connections } = this.#link;
    // A running job cannot be removed, so its worker is told to stop.
    if (unfinished && !(await queue.remove(id))) await connections.setEvenIfFull(cancelKey(id), '1', KEEP_SECONDS);
    await connections.redis.del(resultKey(id));
  }
}
