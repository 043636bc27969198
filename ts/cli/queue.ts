// The command's side of the queue: `scvc worker`, and --redis.
import type { Command } from 'commander';
import { fit } from '../fit';
import * as is from '../options/checks';
import { createQueue } from '../queue';
import { startWorker } from '../queue/worker';
import { cores } from '../scheduling/machine';
import { number } from './flags';
import { complain } from './terminal';

/** Under the 10 s that Docker allows between SIGTERM and SIGKILL. */
const GRACE_SECONDS = 7;

/** Runs work with the local `fit`, or with a queue's. */
export async function withFitter<T>(url: string | undefined, work: (fitter: typeof fit) => Promise<T>): Promise<T> {
  if (url === undefined) return work(fit);
  const queue = createQueue({ url });
  return work(queue.fit).finally(queue.close);
}

async function run(flags: { redis: string; threads?: number; concurrency?: number; grace: number }): Promise<void> {
  const threads = is.integer(1)(flags.threads ?? cores(), 'threads');
  const concurrency = is.integer(1)(flags.concurrency ?? Math.min(threads, cores()), 'concurrency');
  const grace = is.integer(0, 86_400)(flags.grace, 'grace');
  const onTrouble = (message: string) => complain('warning', message);
  const worker = startWorker({ url: flags.redis, concurrency, threads, onTrouble });
  const signalled = new Promise((resolve) => process.once('SIGTERM', resolve).once('SIGINT', resolve));
  const announce = () => process.stderr.write(`Taking fits from ${worker.label}, ${concurrency} at a time.\n`);
  try {
    await Promise.race([signalled, worker.ready().then(announce)]);
    await signalled;
  } finally {
    await worker.stop(1000 * grace);
  }
  // A connection to a Redis that is away would keep the process alive.
  process.exit();
}

export function addWorker(program: Command): void {
  program
    .command('worker')
    .description('take fits from a queue on Redis, until stopped')
    .requiredOption('--redis <url>', 'the server, as in redis://localhost:6379')
    .option('--threads <count>', 'the most cores for one fit (default: all)', number)
    .option('--concurrency <count>', 'fits at a time (default: as many as threads)', number)
    .option(
      '--grace <seconds>',
      'on SIGTERM, how long fits may go on before they are handed back',
      number,
      GRACE_SECONDS,
    )
    .action(run);
}
