import { clearTimeout, setTimeout } from 'node:timers';
import type { Queue, QueueEvents, RedisConnection } from 'bullmq';
import { ScvcError } from '../errors';
import type { JobData } from './messages';
import { bullmq, QUEUE_NAME, type Server } from './redis';

/** How long Redis may be away: briefly if it has never answered, and otherwise long enough for a restart. */
const PATIENCE_MS = { first: 5000, later: 120_000 };

/** A client's connections. BullMQ waits for Redis for ever; this gives up in time, and says why. */
export class Link {
  readonly queue: Queue<JobData>;
  readonly events: QueueEvents;
  readonly #connections: RedisConnection[] = [];
  #patience = PATIENCE_MS.first;
  #trouble = 'no answer';

  constructor(private readonly server: Server) {
    const { Queue, QueueEvents, RedisConnection } = bullmq();
    const { connection } = server;
    const opened = this.#connections;
    class Tracked extends RedisConnection {
      constructor(...given: ConstructorParameters<typeof RedisConnection>) {
        super(...given);
        opened.push(this);
      }
    }
    const note = (error: Error) => (this.#trouble = server.explain(error));
    this.queue = new Queue<JobData>(QUEUE_NAME, { connection }, Tracked).on('error', note);
    this.events = new QueueEvents(QUEUE_NAME, { connection }, Tracked).on('error', note);
  }

  /** Resolves, once Redis has answered, with the client for plain commands. */
  async ready() {
    const [redis] = await this.ask(Promise.all([this.queue.client, this.events.client]));
    this.#patience = PATIENCE_MS.later;
    return redis;
  }

  async ask<T>(command: Promise<T>, patienceMs = this.#patience): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error(this.#trouble)), patienceMs).unref();
    });
    try {
      return await Promise.race([command, late]);
    } catch (error) {
      // Without a cause, which could hold the password.
      throw new ScvcError('QUEUE_ERROR', `Cannot use Redis at ${this.server.label}: ${this.server.explain(error)}`);
    } finally {
      clearTimeout(timer);
    }
  }

  /** By force: BullMQ's own closing waits for Redis, and goes on reconnecting to one that is away. */
  async close(): Promise<void> {
    const cut = this.#connections.map((connection) => connection.close(true));
    void Promise.allSettled([this.events.close(), this.queue.close()]);
    await Promise.allSettled(cut);
  }
}
