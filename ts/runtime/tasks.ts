// Work that is written once, and runs either on the calling thread or off the event loop.
import { cooperate } from '../base/steps';
import { onAbort } from '../base/on-abort';
import { runNow } from '../native/addon';
import type { Input, Name, Output } from '../native/operations';
import type { Session } from './session';

export interface Call {
  name: Name;
  input: Input<Name>;
}

/** Yields nothing where it may pause, a call where it needs the addon, tasks that may run at once, or a wait. */
export type Task<T> = Generator<Request, T>;
type Request = Call | Task<unknown>[] | Promise<true> | void;

export function* call<N extends Name>(name: N, input: Input<N>): Task<Output<N>> {
  return (yield { name, input }) as Output<N>;
}

/** Off the event loop, one task's JavaScript then overlaps another's call. Of several errors, the first task's is thrown. */
export function* together<T>(tasks: Task<T>[]): Task<T[]> {
  return (yield tasks) as T[];
}

/**
 * Builds a value when it is first needed. Tasks that come meanwhile wait for it, and one takes over if the builder is
 * aborted. A task on the calling thread cannot wait, and builds its own.
 */
export function lazily<T extends object>(build: () => Task<T>): () => Task<T> {
  let value: T | undefined;
  let building: Promise<true> | undefined;
  return function* () {
    while (!value && building) if (!(yield building)) return (value = yield* build());
    if (value) return value;
    let finish = () => {};
    building = new Promise((resolve) => (finish = () => resolve(true)));
    try {
      return (value = yield* build());
    } finally {
      building = undefined;
      finish();
    }
  };
}

function answerNow(request: Request): unknown {
  if (!request || request instanceof Promise) return undefined;
  return Array.isArray(request) ? request.map(runTaskNow) : runNow(request.name, request.input);
}

export function runTaskNow<T>(task: Task<T>): T {
  try {
    let step = task.next();
    while (!step.done) step = task.next(answerNow(step.value));
    return step.value;
  } finally {
    task.return(undefined as T);
  }
}

async function runTogether(tasks: Task<unknown>[], session: Session): Promise<unknown[]> {
  const settled = await session.map(tasks, (task, threads) => Promise.allSettled([runTask(task, session, threads)]));
  return settled.flat().map((outcome) => {
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  });
}

function untilAborted(wait: Promise<true>, signal: AbortSignal): Promise<true> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const stopListening = onAbort(signal, () => reject(signal.reason as Error));
    void wait.then(resolve).then(stopListening);
  });
}

function answer(request: Request, session: Session, threads?: number): Promise<unknown> | undefined {
  if (!request) return undefined;
  if (request instanceof Promise) return untilAborted(request, session.signal);
  return Array.isArray(request) ? runTogether(request, session) : session.run(request.name, request.input, { threads });
}

export async function runTask<T>(task: Task<T>, session: Session, threads?: number): Promise<T> {
  try {
    for (let given: unknown; ;) {
      const { done, value } = await cooperate(() => task.next(given), session.signal);
      if (done) return value;
      given = await answer(value, session, threads);
    }
  } finally {
    // A task that ends early still runs its own `finally`.
    task.return(undefined as T);
  }
}
