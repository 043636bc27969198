// Decides when a fit may start. The addon keeps the account of memory, for all the threads of the process.
import { clearTimeout, setTimeout } from 'node:timers';
import { ScvcError } from '../base/errors';
import { addon } from '../native/addon';
import { cores, spareMemory } from './machine';

// It takes eight small fits a core to keep the pool fed while some are in JavaScript. A large one brings a worker.
// Each size has places of its own, so that neither waits for the other's.
const PLACES_PER_CORE = { small: 8, large: 2 };
/** In rows times varying terms: a few seconds of one core, for the default method. */
const LARGE_WEIGHT = 10_000;
/** Another thread does not say when it gives memory back. */
const RETRY_MS = 20;

interface Entry {
  bytes: number;
  size: keyof typeof PLACES_PER_CORE;
  /** Whether it started ahead of one that was waiting. */
  overtook?: boolean;
  start: (spare: number) => void;
}

const waiting = new Set<Entry>();
const running = new Set<Entry>();
let retry: NodeJS.Timeout | undefined;

const hasPlace = ({ size }: Entry) =>
  [...running].filter((other) => other.size === size).length < PLACES_PER_CORE[size] * cores();

/** In order of arrival. A fit overtakes only with memory that the first in line will not need, so none starves. */
function startWaiting(): void {
  clearTimeout(retry);
  if (waiting.size === 0) return;
  const spare = spareMemory();
  const { capacity } = addon().reserve(0, spare);
  const full = new Set<Entry['size']>();
  let lendable: number | undefined;
  for (const entry of waiting) {
    if (!full.has(entry.size) && !hasPlace(entry)) full.add(entry.size);
    const allowed = !full.has(entry.size) && entry.bytes <= (lendable ?? Infinity);
    const balance = allowed ? addon().reserve(entry.bytes, spare) : undefined;
    if (balance?.granted) {
      entry.overtook = lendable !== undefined;
      if (lendable !== undefined) lendable -= entry.bytes;
      waiting.delete(entry);
      running.add(entry);
      entry.start(Math.max(entry.bytes, balance.capacity - balance.reserved));
    } else {
      lendable ??= [...running].reduce(
        (left, other) => left - (other.overtook ? other.bytes : 0),
        capacity - entry.bytes,
      );
    }
  }
  if (waiting.size > 0) retry = setTimeout(startWaiting, RETRY_MS);
}

const amount = (bytes: number) => (bytes < 1e9 ? `${Math.ceil(bytes / 1e6)} MB` : `${(bytes / 1e9).toFixed(1)} GB`);

/** Refuses what could not fit in memory even with no other fit running. */
export function requireMemory(
  bytes: number,
  what = 'This fit',
  advice = 'Use fewer rows, varying terms, knots or threads.',
): void {
  const { capacity } = addon().reserve(0, spareMemory());
  if (bytes <= capacity) return;
  throw new ScvcError(
    'OUT_OF_MEMORY',
    `${what} would need about ${amount(bytes)} of memory, but ${amount(capacity)} is available. ${advice}`,
  );
}

/** Waits for room. Gives the bytes that are left beyond its own, and the way to give the room back. */
export async function admit(bytes: number, weight: number, signal: AbortSignal) {
  signal.throwIfAborted();
  requireMemory(bytes);
  const entry: Entry = { bytes, size: weight > LARGE_WEIGHT ? 'large' : 'small', start: () => {} };
  const leave = () => {
    waiting.delete(entry);
    if (running.delete(entry)) addon().giveBack(bytes);
    startWaiting();
  };
  const spare = await new Promise<number | undefined>((resolve) => {
    const giveUp = () => resolve(void leave());
    entry.start = (left) => {
      signal.removeEventListener('abort', giveUp);
      resolve(left);
    };
    signal.addEventListener('abort', giveUp, { once: true });
    waiting.add(entry);
    startWaiting();
  });
  if (spare === undefined) throw signal.reason;
  return { spare, leave };
}
