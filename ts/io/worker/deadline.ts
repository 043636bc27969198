// The reading process's deadline. It is in processor time, so that a busy or sleeping machine fails no good file.
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { LIMITS } from '../../base/limits';
import { ownFile } from '../../base/own-files';
import { Source } from '../source/source';
import { ALARM_PIPE } from '../formats/reading-process';
import type { Job } from '../formats/jobs';
import type { Watch } from './watchdog';

/** By default V8 reserves so much for a thread's code that `ulimit -v` may refuse it. */
const WATCHDOG_LIMITS = { codeRangeSizeMb: 4, maxOldGenerationSizeMb: 16 };

const allowance = new Float64Array(new SharedArrayBuffer(8));
let watchdog: Worker | undefined;

function watch(parent: number): Worker {
  const workerData: Watch = { parent, allowance, alarm: ALARM_PIPE };
  const script = ownFile(join(__dirname, 'watchdog.js'));
  return new Worker(script, { workerData, execArgv: [], env: {}, resourceLimits: WATCHDOG_LIMITS });
}

/** Between jobs there is no deadline, as the watchdog's own looks take processor time too. */
export const rest = (): void => void (allowance[0] = Infinity);

/** A file in the reading process, which gets more time with each size that passes the limits. */
export class WatchedSource extends Source {
  /** The seconds that were used before this job. */
  private readonly spent: number;

  constructor({ source, parent }: Job, options: Source['options']) {
    super(source.path, options);
    Object.assign(this, source);
    const { user, system } = process.cpuUsage();
    this.spent = (user + system) / 1e6;
    allowance[0] = this.deadlineFor(source.storedBytes);
    (watchdog ??= watch(parent)).unref();
  }

  private deadlineFor(bytes: number): number {
    return this.spent + LIMITS.readingSeconds + bytes / LIMITS.bytesASecond;
  }

  private allow(bytes: number): void {
    const seconds = this.deadlineFor(bytes);
    if (seconds > allowance[0]) allowance[0] = seconds;
  }

  override checkUnpacked(bytes: number, stored?: number): void {
    super.checkUnpacked(bytes, stored);
    this.allow(bytes);
  }

  override checkGrid(cells: number, variables: number, columns: number): void {
    super.checkGrid(cells, variables, columns);
    this.allow(cells * columns);
  }

  override checkTable(rows: number, columns: number): void {
    super.checkTable(rows, columns);
    this.allow(8 * rows * columns);
  }
}
