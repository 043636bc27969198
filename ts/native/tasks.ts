// Work that is written once, and runs either on the calling thread or off the event loop.
import { cooperate } from '../scheduling/cooperate';
import { runNow } from './addon';
import type { Input, Name, Output } from './operations';
import type { Session } from './session';

export interface Call {
  name: Name;
  input: Input<Name>;
}

/** Yields nothing where it may pause, and a call where it needs the addon. */
export type Task<T> = Generator<Call | void, T>;

export function* call<N extends Name>(name: N, input: Input<N>): Task<Output<N>> {
  return (yield { name, input }) as Output<N>;
}

export function runTaskNow<T>(task: Task<T>): T {
  let step = task.next();
  while (!step.done) step = task.next(step.value && runNow(step.value.name, step.value.input));
  return step.value;
}

export async function runTask<T>(task: Task<T>, session: Session): Promise<T> {
  let answer: unknown;
  for (;;) {
    const step = await cooperate(() => task.next(answer), session.signal);
    if (step.done) return step.value;
    answer = step.value && (await session.run(step.value.name, step.value.input));
  }
}
