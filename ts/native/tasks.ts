// Work that is written once, and runs either on the calling thread or off the event loop.
import { cooperate } from '../scheduling/cooperate';
import { runNow } from './addon';
import type { Input, Name, Output } from './operations';
import type { Session } from './session';

export interface Call {
  name: Name;
  input: Input<Name>;
}

/** Yields nothing where it may pause, a call where it needs the addon, and tasks that may run at once. */
export type Task<T> = Generator<Call | Task<unknown>[] | void, T>;

export function* call<N extends Name>(name: N, input: Input<N>): Task<Output<N>> {
  return (yield { name, input }) as Output<N>;
}

/** Off the event loop, one task's JavaScript then overlaps another's call. Of several errors, the first task's is thrown. */
export function* together<T>(tasks: Task<T>[]): Task<T[]> {
  return (yield tasks) as T[];
}

export function runTaskNow<T>(task: Task<T>): T {
  let step = task.next();
  while (!step.done) {
    const { value } = step;
    step = task.next(Array.isArray(value) ? value.map(runTaskNow) : value && runNow(value.name, value.input));
  }
  return step.value;
}

async function runTogether(tasks: Task<unknown>[], session: Session): Promise<unknown[]> {
  const settled = await session.map(tasks, (task, threads) => Promise.allSettled([runTask(task, session, threads)]));
  return settled.flat().map((outcome) => {
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  });
}

export async function runTask<T>(task: Task<T>, session: Session, threads?: number): Promise<T> {
  let answer: unknown;
  for (;;) {
    const { done, value } = await cooperate(() => task.next(answer), session.signal);
    if (done) return value;
    answer = await (Array.isArray(value)
      ? runTogether(value, session)
      : value && session.run(value.name, value.input, { threads }));
  }
}
