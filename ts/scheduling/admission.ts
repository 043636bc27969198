import { ScvcError } from '../errors';
import { cores, spareMemory } from './machine';

// Fits start in order of arrival. Twice the cores keeps every core busy while some fits are in JavaScript.
const waiting: { bytes: number; start: () => void }[] = [];
let running = 0;
let reserved = 0;
let capacity = 0;

function startWaiting(): void {
  while (waiting.length > 0) {
    if (running > 0 && (running >= 2 * cores() || reserved + waiting[0].bytes > capacity)) return;
    running++;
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
    running--;
    reserved -= bytes;
    startWaiting();
  }
}
