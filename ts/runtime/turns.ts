/** Lets so many tasks run at once. The others wait in order of arrival. */
export class Turns {
  readonly #waiting = new Set<() => void>();

  constructor(private free: number) {}

  async take<T>(task: () => Promise<T>, signal: AbortSignal): Promise<T> {
    signal.throwIfAborted();
    if (this.free > 0) this.free--;
    else {
      await new Promise<void>((start, reject) => {
        this.#waiting.add(start);
        signal.addEventListener('abort', () => this.#waiting.delete(start) && reject(signal.reason as Error));
      });
    }
    try {
      signal.throwIfAborted();
      return await task();
    } finally {
      const [next] = this.#waiting;
      if (this.#waiting.delete(next)) next();
      else this.free++;
    }
  }
}
