// A thread that ends the reading process, whose main thread may be in a loop and hear nothing.
import { writeSync } from 'node:fs';
import { workerData } from 'node:worker_threads';

export interface Watch {
  parent: number;
  /** One number, which grows as the file shows its size: the seconds of processor time that the process may use. */
  allowance: Float64Array;
  /** The pipe on which the parent hears that they ran out. */
  alarm: number;
}

const LOOK_MS = 200;

const { parent, allowance, alarm } = workerData as Watch;

setInterval(() => {
  const { user, system } = process.cpuUsage();
  const late = (user + system) / 1e6 > allowance[0];
  // An orphan gets another parent. On Windows it does not, but there the system ends it.
  if (!late && process.ppid === parent) return;
  try {
    if (late) writeSync(alarm, '!');
  } finally {
    process.kill(process.pid, 'SIGKILL');
  }
}, LOOK_MS);
