// The command's side of the queue: `scvc worker`, and --redis.
import { fit } from '../api/fit';
import { addon } from '../native/addon';
import * as is from '../base/checks';
import { Client } from '../queue/client';
import { type Server, serverAt } from '../queue/redis';
import { startWorker } from '../queue/worker';
import { cores } from '../runtime/machine';
import { complain } from './terminal';

/** Calls back at the first SIGTERM or SIGINT, and returns the way to stop. A second one ends the process as usual. */
function onStopSignal(callback: (signal: NodeJS.Signals) => void): () => void {
  const stopListening = () => void process.off('SIGTERM', heard).off('SIGINT', heard);
  function heard(signal: NodeJS.Signals): void {
    stopListening();
    callback(signal);
  }
  process.on('SIGTERM', heard).on('SIGINT', heard);
  return stopListening;
}

/** Any user of the machine can list a process's arguments, unless it has taken a title. */
function serverOfFlag(url: string): Server {
  process.title = 'scvc';
  return serverAt(url);
}

/** Runs work with the local `fit` and `refit`, or with a queue's. */
export async function withFitter<T>(
  url: string | undefined,
  work: (fitter: typeof fit, refit: Client['refit']) => Promise<T>,
): Promise<T> {
  if (url === undefined) return work(fit, (model, table, options) => model.refit(table, options));
  const server = serverOfFlag(url);
  const client = new Client(server);
  let interruption: NodeJS.Signals | undefined;
  const stopListening = onStopSignal((signal) => {
    interruption = signal;
    void end();
  });
  // Closing withdraws the jobs, which workers would otherwise fit for nobody.
  async function end(): Promise<void> {
    await client.close();
    stopListening();
    if (interruption) process.kill(process.pid, interruption);
  }
  try {
    if (await client.lacksWorkers()) complain('warning', `Waiting for a worker: none is running on ${server.label}.`);
    return await work(
      (table, options) => client.fit(table, options),
      (...job) => client.refit(...job),
    );
  } finally {
    await end();
  }
}

export async function run(flags: {
  redis: string;
  threads?: number;
  concurrency?: number;
  grace: number;
}): Promise<void> {
  const threads = is.integer(1)(flags.threads ?? cores(), 'threads');
  const concurrency = is.integer(1)(flags.concurrency ?? Math.min(threads, cores()), 'concurrency');
  const grace = is.integer(0, 86_400)(flags.grace, 'grace');
  const server = serverOfFlag(flags.redis);
  // A worker without its native part would fail every job that it took.
  addon();
  const worker = startWorker({ server, concurrency, threads, onTrouble: (message) => complain('warning', message) });
  const signalled = new Promise((resolve) => onStopSignal(resolve));
  const announce = () => process.stderr.write(`Taking fits from ${server.label}, ${concurrency} at a time.\n`);
  try {
    await Promise.race([signalled, worker.ready.then(announce)]);
    await signalled;
    await worker.stop(1000 * grace);
  } catch (error) {
    complain('error', server.explain(error));
    process.exitCode = 1;
  }
  // A connection to a Redis that is away would keep the process alive.
  process.exit();
}
