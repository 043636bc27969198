// What the client and the worker share: the server's address, and the names of things on it.
import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { ScvcError } from '../base/errors';
import { messageOf } from '../io/source/source';

/** In cluster mode a script may touch keys of only one slot. The braces put all of ours in the same. */
export const QUEUE_NAME = '{scvc}';

/** A result lies beside its job, as BullMQ would copy a job's return value into its log of events. */
export const resultKey = (id: string) => `${QUEUE_NAME}:result:${id}`;
export const cancelKey = (id: string) => `${QUEUE_NAME}:cancel:${id}`;
/** How long Redis keeps what a client that has vanished never collects. */
export const KEEP_SECONDS = 3600;
/** How long a client waits for a Redis that has gone away: long enough for a restart. */
export const PATIENCE_SECONDS = 120;

export interface Server {
  url: string;
  tls?: ConnectionOptions;
  /** Without the credentials. */
  label: string;
  /** An error's message, without the password. */
  explain: (error: unknown) => string;
}

/** When every address of a host refuses, Node's error has a code and no message. */
const reasonOf = (error: unknown) =>
  (messageOf(error) || String((error as NodeJS.ErrnoException).code)).replace(
    /^MOVED \d+ (\S+)/,
    "$&. In this cluster the queue's keys belong to the node at $1. Give that node's address, or use a cluster of one shard.",
  );

/** A host that serves many names picks its certificate by the one that is sent. An address may not be sent as a name. */
const tlsFor = (hostname: string): ConnectionOptions =>
  isIP(hostname.replace(/^\[|\]$/g, '')) ? {} : { servername: hostname };

export function serverAt(url: unknown): Server {
  try {
    const { href, protocol, host, hostname, password, pathname, search, searchParams, hash } = new URL(url as string);
    const database = pathname.slice(1) || (searchParams.get('db') ?? '');
    // A password with a bare / ? or # spills into the host and what follows it.
    if (/^rediss?:$/.test(protocol) && host && /^\d*$/.test(database) && !(search + hash).includes('@')) {
      const secrets = password ? [password, decodeURIComponent(password)] : [];
      return {
        url: href,
        tls: protocol === 'rediss:' ? tlsFor(hostname) : undefined,
        label: `${protocol}//${host}${database && `/${database}`}`,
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
