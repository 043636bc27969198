import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 8;

// Shared by all fits, so that a hundred of them stall the event loop no longer than one.
let nextTurn: Promise<void> | undefined;
let turnStarted = 0;

/** Runs a short piece of work, first letting the event loop turn if it has been held for long. */
export async function cooperate<T>(work: () => T, signal?: AbortSignal): Promise<T> {
  while (nextTurn && performance.now() - turnStarted > SLICE_MS) await nextTurn;
  if (!nextTurn) {
    turnStarted = performance.now();
    nextTurn = setImmediate().then(() => (nextTurn = undefined));
  }
  signal?.throwIfAborted();
  return work();
}

/** Long work that yields wherever it may pause. */
export type Steps<T> = Generator<void, T>;

/** Whether a loop should yield after this index. */
export const pauseAfter = (index: number): boolean => (index & 4095) === 4095;

export async function runSteps<T>(steps: Steps<T>, signal?: AbortSignal): Promise<T> {
  for (;;) {
    const step = await cooperate(() => steps.next(), signal);
    if (step.done) return step.value;
  }
}

export function runWithoutPause<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
