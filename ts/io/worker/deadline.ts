// The reading process's deadline. It is in processor time, so that a busy or sleeping machine fails no good file.
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { LIMITS } from '../../base/limits';
import { ownFile } from '../../base/own-files';
import { Source } from '../source/source';
import { ALARM_PIPE, type Job } from '../formats/unpack';
import type { Watch } from './watchdog';

/** By default V8 reserves so much for a thread's code that `ulimit -v` may refuse it. */
const WATCHDOG_LIMITS = { codeRangeSizeMb: 4, maxOldGenerationSizeMb: 16 };

/** A file in the reading process, which gets more time with each size that passes the limits. */
export class WatchedSource extends Source {
  private readonly allowance = new Float64Array(new SharedArrayBuffer(8));

  constructor({ source, parent }: Job, options: Source['options']) {
    super(source.path, options);
    Object.assign(this, source);
    this.allow(source.storedBytes);
    const workerData: Watch = { parent, allowance: this.allowance, alarm: ALARM_PIPE };
    const script = ownFile(join(__dirname, 'watchdog.js'));
    new Worker(script, { workerData, execArgv: [], env: {}, resourceLimits: WATCHDOG_LIMITS }).unref();
  }

  private allow(bytes: number): void {
    const seconds = LIMITS.readingSeconds + bytes / LIMITS.bytesASecond;
    if (seconds > this.allowance[0]) this.allowance[0] = seconds;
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
