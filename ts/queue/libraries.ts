// BullMQ and its Redis driver are optional, so they are loaded on use.
import { createRequire } from 'node:module';
import type * as BullMQ from 'bullmq';
import type { Redis } from 'ioredis';
import { ScvcError } from '../base/errors';

const INSTALL = 'Install it with "npm install bullmq ioredis".';

function load<T>(name: string, loader: () => T): T {
  try {
    return loader();
  } catch (cause) {
    throw new ScvcError('LOAD_FAILED', `The queue needs ${name}. ${INSTALL}`, { cause });
  }
}

/** The package accepts any version, so that none can block its install. One that is too old is refused here. */
export function bullmq(): typeof BullMQ {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- It is optional.
  const loaded = load('BullMQ', () => require('bullmq') as typeof BullMQ);
  // The latest addition that we use.
  if ('WaitingError' in loaded) return loaded;
  throw new ScvcError(
    'LOAD_FAILED',
    'The installed BullMQ is too old for the queue. Update it with "npm install bullmq@latest ioredis".',
  );
}

/** The copy that BullMQ sees: version 5 brings its own, and version 6 leaves it to the project. */
export const ioredis = (): typeof Redis =>
  load('ioredis', () => createRequire(require.resolve('bullmq'))('ioredis') as typeof Redis);
