import { clearInterval, setInterval } from 'node:timers';
import { cores } from './machine';
import { onAbort } from '../base/on-abort';
import type { Progress } from '../base/types';
import { addon, fromNative, runNow } from '../native/addon';
import type { Handle, Input, Name, Output } from '../native/operations';

interface RunOptions {
  threads?: number;
  /** The job's own progress moves the fit's from where it stands to this fraction. */
  until?: number;
}

/** One fit's use of the addon: its jobs, the objects they make, its progress and its cancellation. */
export class Session {
  /** Bytes that a job may take for what could not be foreseen. */
  memory = Infinity;
  /** The rows at work, times the varying terms. A job gives way to those of a much lighter session. */
  weight = 0;
  readonly #stop = new AbortController();
  readonly #handles = new Set<Handle<string>>();
  readonly #pending = new Set<() => void>();
  readonly #jobs = new Set<Promise<void>>();
  readonly #stopListening?: () => void;
  #progress: Progress = { phase: 'preparing', fraction: 0 };

  constructor(
    readonly threads: number,
    userSignal?: AbortSignal,
    private readonly onProgress?: (progress: Progress) => void,
  ) {
    if (userSignal?.aborted) this.#abort(userSignal.reason);
    else if (userSignal) this.#stopListening = onAbort(userSignal, () => this.#abort(userSignal.reason));
  }

  /** Aborts when the user's signal does, or when their progress callback throws. */
  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  report(fraction: number, phase = this.#progress.phase): void {
    if (this.signal.aborted) return;
    this.#progress = { phase, fraction: Math.min(1, Math.max(fraction, this.#progress.fraction)) };
    try {
      this.onProgress?.({ ...this.#progress });
    } catch (error) {
      this.#abort(error);
    }
  }

  run<N extends Name>(name: N, input: Input<N>, options: RunOptions = {}): Promise<Output<N>> {
    return this.#start(name, input, options, () => {});
  }

  /** Runs an operation that makes a native object. It lives until it is released, or the session closes. */
  create<N extends Name>(name: N, input: Input<N>, options: RunOptions = {}): Promise<Output<N>> {
    return this.#start(name, input, options, (result) => {
      if (this.signal.aborted) addon().release(result as Handle<string>);
      else this.#handles.add(result as Handle<string>);
    });
  }

  /** The same, on the calling thread. */
  createNow<N extends Name>(name: N, input: Input<N>): Output<N> {
    const made = runNow(name, input);
    this.#handles.add(made as Handle<string>);
    return made;
  }

  release(handle: Handle<string>): void {
    if (this.#handles.delete(handle)) addon().release(handle);
  }

  /** Maps over independent tasks, dividing the session's threads among those that run at once. */
  async map<T, R>(items: readonly T[], task: (item: T, threads: number) => Promise<R>, most = Infinity): Promise<R[]> {
    const lanes = Math.min(items.length, this.threads, most);
    // The pool never exceeds the cores, so with all of them allowed, any idle thread may help any task.
    const threads = this.threads >= cores() ? this.threads : Math.floor(this.threads / lanes);
    const results: R[] = [];
    let next = 0;
    const lane = async () => {
      for (let i = next++; i < items.length; i = next++) results[i] = await task(items[i], threads);
    };
    await Promise.all(Array.from({ length: lanes }, lane));
    return results;
  }

  close(): void {
    this.#stopListening?.();
    this.#abort(new Error('The fit has ended.'));
    for (const handle of this.#handles) this.release(handle);
  }

  /** Resolves once the native work has really ended, which after an abort is later than the rejection. */
  async idle(): Promise<void> {
    await Promise.all(this.#jobs);
  }

  #abort(reason: unknown): void {
    this.#stop.abort(reason);
    for (const cancel of this.#pending) cancel();
  }

  async #start<N extends Name>(name: N, input: Input<N>, options: RunOptions, keep: (result: Output<N>) => void) {
    this.signal.throwIfAborted();
    const native = addon();
    const { threads = this.threads, until } = options;
    const from = this.#progress.fraction;
    let job = 0;
    let cancel = () => {};
    let end = () => {};
    const poll = () => this.report(from + native.progress(job) * ((until ?? from) - from));
    const timer = this.onProgress && until !== undefined ? setInterval(poll, 50) : undefined;
    try {
      const outcome = await new Promise<Output<N> | undefined>((resolve, reject) => {
        // An abort does not wait for the job, which may have lent its thread to another.
        cancel = () => resolve(void native.cancel(job));
        try {
          const limits = { cores: cores(), threads, memory: this.memory, weight: this.weight };
          job = native.start(name, input, limits, (error, result) => {
            end();
            if (error) return reject(fromNative(error));
            keep(result);
            resolve(result);
          });
          this.#pending.add(cancel);
          const ended: Promise<void> = new Promise<void>((done) => (end = done)).then(
            () => void this.#jobs.delete(ended),
          );
          this.#jobs.add(ended);
        } catch (error) {
          reject(fromNative(error as Error));
        }
      });
      if (until !== undefined) this.report(until);
      this.signal.throwIfAborted();
      return outcome as Output<N>;
    } finally {
      clearInterval(timer);
      this.#pending.delete(cancel);
    }
  }
}
