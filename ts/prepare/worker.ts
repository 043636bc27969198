import { parentPort, workerData } from 'node:worker_threads';
import { ScvcError } from '../errors';
import { runWithoutPause } from '../scheduling/cooperate';
import { buffersOf, type Reply } from './offload';
import { prepare } from './prepare';
import type { Request } from './prepared';

function answer(): Reply {
  try {
    return { prepared: runWithoutPause(prepare(workerData as Request)) };
  } catch (error) {
    if (!(error instanceof ScvcError)) throw error;
    return { code: error.code, message: error.message };
  }
}

const reply = answer();
parentPort?.postMessage(reply, [...buffersOf(reply)]);
