import { clearInterval, clearTimeout, setInterval, setTimeout } from 'node:timers';
import type { Job } from 'bullmq';
import { ScvcError } from '../base/errors';
import { fitSnapshot } from '../api/fit';
import { createModel, loadModelAsync, stateOf } from '../api/model';
import { refitState } from '../api/refit';
import { onAbort } from '../base/on-abort';
import type { FitOptions, Progress } from '../base/types';
import { Connections, refusesDatabase } from './connections';
import { bullmq } from './libraries';
import { type JobData, packError, packModel, unpackRequest } from './messages';
import { cancelKey, KEEP_SECONDS, PATIENCE_SECONDS, QUEUE_NAME, resultKey, type Server } from './redis';

/** A lost worker's job goes back to the queue within about 20 s, and three times at most: it may be what kills them. */
const RECOVERY = { lockDuration: 10_000, stalledInterval: 5000, maxStalledCount: 3 };
/** How often a running job sends its progress, and looks whether it has been cancelled. */
const TICK_MS = 100;
/** A running Redis takes a job back in milliseconds. */
const HAND_BACK_MS = 2000;

export interface WorkerSettings {
  server: Server;
  concurrency: number;
  /** A cap on each fit's own option. */
  threads: number;
  onTrouble: (message: string) => void;
}

/** The model or the fit's refusal, as text. Bad input is thus a result, and is not tried again. */
async function resultOf(data: JobData, threads: number, signal: AbortSignal, onProgress: (now: Progress) => void) {
  try {
    const { snapshot, options } = unpackRequest(data);
    const own = { ...options, threads: Math.min(threads, options.threads ?? threads), signal, onProgress };
    if (data.model === undefined) return await packModel(await fitSnapshot(() => snapshot, own as FitOptions));
    return await packModel(
      await refitState(stateOf(await loadModelAsync(data.model)), () => snapshot, own, createModel),
    );
  } catch (error) {
    if (error instanceof ScvcError) return packError(error);
    throw error;
  }
}

/** Takes fits from the queue until it is stopped. */
export function startWorker({ server, concurrency, threads, onTrouble }: WorkerSettings) {
  const { label, explain } = server;
  const { Worker, WaitingError } = bullmq();
  const leaving = new AbortController();

  let lastTrouble = '';
  let refuse: ((error: ScvcError) => void) | undefined;
  const refused = new Promise<never>((_, reject) => (refuse = reject));
  function onError(error: Error): void {
    const trouble = `Redis at ${label}: ${explain(error)}`;
    const isRefusal = /WRONGPASS|NOAUTH|^MOVED|CLUSTERDOWN/.test(error.message) || refusesDatabase(error);
    if (refuse && isRefusal) refuse(new ScvcError('QUEUE_ERROR', `Cannot use ${trouble}`));
    else if (trouble !== lastTrouble) onTrouble((lastTrouble = trouble));
  }
  const connections = new Connections(server, { drains: true, onError });
  const { redis } = connections;

  async function store(key: string, result: string): Promise<void> {
    try {
      await redis.set(key, result, 'EX', KEEP_SECONDS);
    } catch (error) {
      if (!/^OOM\b/.test((error as Error).message)) throw error;
      // To wait for room could take for ever, as only finished jobs make any. It stays only while a client would wait.
      await connections.setEvenIfFull(key, result, PATIENCE_SECONDS);
    }
  }

  async function work(job: Job<JobData>, token?: string): Promise<void> {
    const id = String(job.id);
    const stop = new AbortController();
    const stopListening = onAbort(leaving.signal, () => stop.abort());
    if (leaving.signal.aborted) stop.abort();
    let unsent: Progress | undefined;
    const tick = async () => {
      const progress = unsent;
      unsent = undefined;
      if (progress) await job.updateProgress({ ...progress });
      if (await redis.get(cancelKey(id))) stop.abort();
    };
    // While Redis is away, ticks must not pile up. The connection reports its own failures.
    let ticking: Promise<unknown> | undefined;
    const timer = setInterval(() => {
      ticking ??= Promise.allSettled([tick()]).then(() => (ticking = undefined));
    }, TICK_MS);
    try {
      const result = await resultOf(job.data, threads, stop.signal, (progress) => (unsent = progress));
      await store(resultKey(id), result);
      if (await redis.del(cancelKey(id))) await redis.del(resultKey(id));
    } catch (error) {
      if (!stop.signal.aborted) throw error;
      if (!leaving.signal.aborted) return void (await redis.del(cancelKey(id)));
      await job.moveToWait(token);
      throw new WaitingError();
    } finally {
      clearInterval(timer);
      stopListening();
    }
  }

  const worker = new Worker<JobData>(QUEUE_NAME, work, { connection: redis, concurrency, ...RECOVERY });
  worker.on('completed', () => (lastTrouble = '')).on('error', onError);
  const reached = Promise.all([worker.waitUntilReady(), connections.reachPrimary()]);

  return {
    /** Waits for a Redis that is not up yet, but rejects if it refuses the password, the database or our keys. */
    ready: Promise.race([reached, refused]).then(() => (refuse = undefined)),
    /** Takes no more jobs, lets the running ones go on for the grace period, and hands back the rest. */
    async stop(graceMs: number): Promise<void> {
      let timer: NodeJS.Timeout | undefined;
      const overdue = new Promise((resolve) => {
        timer = setTimeout(() => {
          leaving.abort();
          timer = setTimeout(resolve, HAND_BACK_MS);
        }, graceMs);
      });
      await Promise.race([worker.close(), overdue]);
      clearTimeout(timer);
    },
  };
}
