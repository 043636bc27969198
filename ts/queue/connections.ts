import type { Redis, RedisOptions } from 'ioredis';
import { ioredis } from './libraries';
import { QUEUE_NAME, type Server } from './redis';

/** Short, so that work resumes soon after Redis does, and a process ends soon after it has closed its queue. */
const RECONNECT_MS = 500;
const DISCONNECT_MS = 100;

/** What a server answers once a failover has made it a replica. */
const DEMOTED = /\b(READONLY|MASTERDOWN|UNBLOCKED)\b/;
/** The driver's code for connecting afresh and sending the command again. */
const RESEND = 2;

/** Never set. Deleting it is a write that changes nothing. */
const NO_KEY = `${QUEUE_NAME}:nothing`;
/** A full Redis lets a script run to its end if its first write takes no memory. */
const evenIfFull = (script: string) => `redis.call('DEL', '${NO_KEY}')\n${script}`;

export const refusesDatabase = (error: Error): boolean =>
  (error as { command?: { name: string } }).command?.name === 'select';

type Options = Omit<RedisOptions, 'replyMapping'>;

interface Settings {
  /** Whether BullMQ's scripts run on a full Redis. A worker's must, since only they can empty it. */
  drains: boolean;
  onError: (error: Error) => void;
}

/** Those of one client or worker. BullMQ is given the first and duplicates it, so all can be moved or cut together. */
export class Connections {
  readonly redis: Redis;
  readonly #all: Redis[] = [];
  #reached = false;

  constructor(server: Server, { drains, onError }: Settings) {
    const options: Options = {
      tls: server.tls,
      maxRetriesPerRequest: null,
      retryStrategy: () => RECONNECT_MS,
      disconnectTimeout: DISCONNECT_MS,
      reconnectOnError: (error) => {
        // A cluster's replica sends us elsewhere instead. At the start that means another shard, which is refused.
        if (!DEMOTED.test(error.message) && !(this.#reached && error.message.startsWith('MOVED'))) return false;
        onError(error);
        // The address leads to the new primary. A connection that only reads would never learn of it.
        for (const each of this.#all) if (each.status === 'ready') each.disconnect(true);
        return RESEND;
      },
    };
    const Driver = ioredis();
    const open = (override?: Options): Redis => {
      const redis = new Driver(server.url, { ...options, ...override }).on('error', onError);
      // The driver would go on in database 0.
      redis.on('error', (error: Error) => refusesDatabase(error) && redis.disconnect(true));
      const define = redis.defineCommand.bind(redis);
      if (drains) redis.defineCommand = (name, script) => define(name, { ...script, lua: evenIfFull(script.lua) });
      this.#all.push(redis);
      return Object.assign(redis, { duplicate: open });
    };
    this.redis = open();
  }

  /** Resolves once the server takes writes, and so is the primary. */
  async reachPrimary(): Promise<void> {
    await this.redis.del(NO_KEY);
    this.#reached = true;
  }

  async setEvenIfFull(key: string, value: string, seconds: number): Promise<void> {
    await this.redis.eval(evenIfFull("redis.call('SET', KEYS[1], ARGV[1], 'EX', ARGV[2])"), 1, key, value, seconds);
  }

  cut(): void {
    for (const each of this.#all) each.disconnect();
  }
}
