import { parentPort } from 'node:worker_threads';
import { ScvcError } from '../base/errors';
import { runWithoutPause } from '../base/steps';
import { sealed } from '../base/replies';
import { buffersOf, type Reply } from './offload';
import { prepare } from './prepare';
import type { Request } from './prepared';

function answer(request: Request): Reply {
  try {
    return { prepared: runWithoutPause(prepare(request)) };
  } catch (error) {
    if (!(error instanceof ScvcError)) throw error;
    return { code: error.code, message: error.message };
  }
}

parentPort?.on('message', (request: Request) => {
  const reply = answer(request);
  parentPort?.postMessage(sealed(reply), [...buffersOf(reply)]);
});
