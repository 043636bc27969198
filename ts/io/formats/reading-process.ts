// Libraries that parse in one long step, and trust the counts that a file gives, get a process of their own. A thread
// would not do: one false count in a Parquet page can make V8 abort the whole process.
import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';
import { getHeapStatistics } from 'node:v8';
import { loadFailure, ownFile, refuseBundle } from '../../base/own-files';
import { onReply } from '../../base/replies';
import type { Source } from '../source/source';
import type { Job, Reply } from './jobs';

/** The heap that it gets, within our own limit: a base, and bytes for each of the file's. A false count soon fills it. */
const BASE_HEAP = 2 ** 28;
const HEAP_A_BYTE = 1000;
/** The child's descriptor after its three streams and its channel. It writes there when its time has run out. */
export const ALARM_PIPE = 4;
/** How Node.js exits when a script fails to load. A full heap aborts it instead. */
const UNCAUGHT = 1;

interface Running {
  child: ChildProcess;
  gone: Promise<unknown>;
  /** The job that it is doing. */
  waiting?: { source: Source; resolve: (reply: Reply) => void; reject: (error: Error) => void };
}

function start(storedBytes: number): Running {
  refuseBundle();
  const heap = Math.min(getHeapStatistics().heap_size_limit, BASE_HEAP + HEAP_A_BYTE * storedBytes);
  const script = ownFile(join(__dirname, '..', 'worker', 'main.js'));
  const child = fork(script, {
    execArgv: [`--max-old-space-size=${Math.floor(heap / 2 ** 20)}`],
    // With this variable, Node.js parses a file of certificates at every start.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc', 'pipe'],
  });
  const running: Running = { child, gone: new Promise((resolve) => child.once('close', resolve).on('error', resolve)) };
  let late = false;
  function hear(reply: Reply): void {
    running.waiting?.resolve(reply);
    running.waiting = undefined;
  }
  child.on('message', onReply(hear)).on('error', (error) => running.waiting?.reject(error));
  child.once('close', (status) => {
    if (!running.waiting) return;
    const { source, reject } = running.waiting;
    if (late) reject(source.invalid('reading it took far longer than its size explains. It is damaged.'));
    else if (status === UNCAUGHT) reject(loadFailure(`${script} did not start`));
    else reject(source.outOfRoom('it is damaged, or '));
  });
  child.stdio[ALARM_PIPE]?.on('data', () => (late = true)).on('error', () => {});
  return running;
}

/** It starts with its first job, whose files settle its heap, and does one job at a time until it is ended. */
export class ReadingProcess {
  private running?: Running;
  private turn: Promise<unknown> = Promise.resolve();

  run(job: Job, source: Source): Promise<Reply> {
    const reply = this.turn.then(async () => {
      const answer = await this.send(job, source);
      // After a failure, a library may be in any state.
      if ('code' in answer || 'failure' in answer) await this.stop();
      return answer;
    });
    this.turn = reply.catch(() => {});
    return reply;
  }

  private send(job: Job, source: Source): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (!this.running?.child.connected) this.running = start(source.storedBytes);
      this.running.waiting = { source, resolve, reject };
      // If it cannot be sent, the process has ended, and that is reported.
      this.running.child.send(job, () => {});
    });
  }

  /** Settles once its jobs are done and the process is gone. */
  end(): Promise<void> {
    return this.turn.then(() => this.stop());
  }

  /** A later job starts another. */
  private async stop(): Promise<void> {
    const { running } = this;
    this.running = undefined;
    running?.child.kill('SIGKILL');
    await running?.gone;
  }
}
