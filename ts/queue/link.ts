import { clearTimeout, setTimeout } from 'node:timers';
import type { Queue, QueueEvents } from 'bullmq';
import { ScvcError } from '../base/errors';
import { Connections } from './connections';
import { bullmq } from './libraries';
import type { JobData } from './messages';
import { PATIENCE_SECONDS, QUEUE_NAME, type Server } from './redis';

/** For a Redis that has never answered. */
const FIRST_PATIENCE_MS = 5000;

/** A client's connections. BullMQ waits for Redis for ever; this gives up in time, and says why. */
export class Link {
  readonly queue: Queue<JobData>;
  readonly events: QueueEvents;
  readonly connections: Connections;
  #patience = FIRST_PATIENCE_MS;
  #trouble = 'no answer';

  constructor(private readonly server: Server) {
    const { Queue, QueueEvents } = bullmq();
    const note = (error: Error) => (this.#trouble = server.explain(error));
    this.connections = new Connections(server, { drains: false, onError: note });
    const connection = this.connections.redis;
    this.queue = new Queue<JobData>(QUEUE_NAME, { connection }).on('error', note);
    this.events = new QueueEvents(QUEUE_NAME, { connection }).on('error', note);
  }

  /** Resolves once Redis can take a job. */
  async ready(): Promise<void> {
    await this.ask(
      Promise.all([this.queue.waitUntilReady(), this.events.waitUntilReady(), this.connections.reachPrimary()]),
    );
    this.#patience = 1000 * PATIENCE_SECONDS;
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
  close(): void {
    void Promise.allSettled([this.events.close(), this.queue.close()]);
    this.connections.cut();
  }
}
