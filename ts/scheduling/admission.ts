import { ScvcError } from '../errors';
import { cores, spareMemory } from './machine';

// It takes eight small fits a core to keep the pool fed while some are in JavaScript. A large one brings a worker.
const PLACES_PER_CORE = 8;
const placesFor = (bytes: number) => (bytes > 32e6 ? 4 : 1);

// Fits start in order of arrival. `running` counts places.
const waiting: { bytes: number; start: () => void }[] = [];
let running = 0;
let reserved = 0;
let capacity = 0;

function startWaiting(): void {
  while (waiting.length > 0) {
    if (running > 0 && (running >= PLACES_PER_CORE * cores() || reserved + waiting[0].bytes > capacity)) return;
    running += placesFor(waiting[0].bytes);
    reserved += waiting[0].bytes;
    waiting.shift()?.start();
  }
}

const amount = (bytes: number) => (bytes < 1e9 ? `${Math.ceil(bytes / 1e6)} MB` : `${(bytes / 1e9).toFixed(1)} GB`);

/** Refuses what could not fit in memory even with no other fit running. */
export function requireMemory(bytes: number): void {
  if (running === 0) capacity = spareMemory();
  if (bytes <= capacity) return;
  throw new ScvcError(
    'OUT_OF_MEMORY',
    `This fit would need about ${amount(bytes)} of memory, but ${amount(capacity)} is available. ` +
      'Use fewer rows, varying terms, knots or threads.',
  );
}

/** Runs the task once there is room for it, and tells it how many bytes are left beyond its own. */
export async function admit<T>(bytes: number, signal: AbortSignal, task: (spare: number) => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  requireMemory(bytes);
  const admitted = await new Promise<boolean>((resolve) => {
    const leave = () => {
      waiting.splice(waiting.indexOf(entry), 1);
      resolve(false);
      startWaiting();
    };
    const start = () => {
      signal.removeEventListener('abort', leave);
      resolve(true);
    };
    const entry = { bytes, start };
    signal.addEventListener('abort', leave, { once: true });
    waiting.push(entry);
    startWaiting();
  });
  if (!admitted) throw signal.reason;
  try {
    return await task(Math.max(bytes, capacity - reserved));
  } finally {
    running -= placesFor(bytes);
    reserved -= bytes;
    startWaiting();
  }
}
