// What the client and the worker share: BullMQ itself, the server's address, and the names of things on it.
import type * as BullMQ from 'bullmq';
import { ScvcError } from '../errors';
import { messageOf } from '../io/limits/source';

export const QUEUE_NAME = 'scvc';

/** A result lies beside its job, as BullMQ would copy a job's return value into its log of events. */
export const resultKey = (id: string) => `scvc:result:${id}`;
export const cancelKey = (id: string) => `scvc:cancel:${id}`;
/** How long Redis keeps what a client that has vanished never collects. */
export const KEEP_SECONDS = 3600;

export function bullmq(): typeof BullMQ {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- It is optional, so it is loaded on use.
    return require('bullmq') as typeof BullMQ;
  } catch (cause) {
    throw new ScvcError('LOAD_FAILED', 'The queue needs BullMQ. Install it with "npm install bullmq@5".', { cause });
  }
}

export interface Server {
  connection: BullMQ.ConnectionOptions;
  /** Without the credentials. */
  label: string;
  /** An error's message, without the password. */
  explain: (error: unknown) => string;
}

/** Short, so that work resumes soon after Redis does, and a process ends soon after it has closed its queue. */
const RECONNECT_MS = 500;
const DISCONNECT_MS = 100;

/** When every address of a host refuses, Node's error has a code and no message. */
const reasonOf = (error: unknown) => messageOf(error) || String((error as NodeJS.ErrnoException).code);

export function serverAt(url: unknown): Server {
  try {
    const { protocol, host, password, pathname, search, hash } = new URL(url as string);
    // A password with a bare / ? or # spills into the host and what follows it.
    if (/^rediss?:$/.test(protocol) && host && /^\/?\d*$/.test(pathname) && !(search + hash).includes('@')) {
      const secrets = password ? [password, decodeURIComponent(password)] : [];
      return {
        connection: {
          url: String(url),
          maxRetriesPerRequest: null,
          retryStrategy: () => RECONNECT_MS,
          disconnectTimeout: DISCONNECT_MS,
        },
        label: `${protocol}//${host}`,
        explain: (error) => secrets.reduce((text, secret) => text.replaceAll(secret, '***'), reasonOf(error)),
      };
    }
  } catch {
    // The parser's error holds the URL, and so the password.
  }
  throw new ScvcError(
    'INVALID_OPTION',
    'Expected a Redis URL, such as redis://localhost:6379. A user and a percent-encoded password go before the host, as user:password@.',
  );
}
