/** Yields the results of tasks 0 to count − 1 in that order, with up to `atOnce` of them under way. */
export async function* inOrder<T>(count: number, atOnce: number, task: (index: number) => Promise<T>) {
  const started: Promise<T>[] = [];
  for (let index = 0; index < count; index++) {
    while (started.length < Math.min(atOnce, count - index)) {
      const result = task(index + started.length);
      // A failure surfaces in its turn, unless an earlier one has ended the loop.
      result.catch(() => {});
      started.push(result);
    }
    yield [index, await started.shift()!] as const;
  }
}
