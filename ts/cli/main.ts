#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError } from 'commander';
import { ScvcError } from '../base/errors';
import { messageOf } from '../io/source/source';
import { addCompare } from './compare';
import { addDescribe } from './describe';
import { addFit } from './fit';
import { spellOutSwitches } from './flags';
import { addPredict } from './predict';
import { addWorker } from './queue';
import { addRefit } from './refit';
import { addReport } from './report';
import { addSimulate } from './simulate';
import { complain, isClosedPipe, withoutPasswords } from './terminal';

const FAILURE = 1;
const USAGE = 2;

/** Says what went wrong, unless that is done or needless, and gives the exit status. */
function statusOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode ? USAGE : 0;
  if (isClosedPipe(error)) return 0;
  complain('error', messageOf(error));
  const misused = error instanceof ScvcError && ['INVALID_OPTION', 'UNKNOWN_OPTION'].includes(error.code);
  return misused ? USAGE : FAILURE;
}

async function main(): Promise<void> {
  const { version } = JSON.parse(readFileSync(join(__dirname, '../../package.json'), 'utf8')) as { version: string };
  const program = new Command('scvc')
    .description('Find where a relationship changes abruptly in space, and how it varies in between.')
    .version(version)
    .configureOutput({ outputError: (message, write) => write(withoutPasswords(message)) })
    .exitOverride();
  for (const add of [addFit, addRefit, addPredict, addDescribe, addReport, addCompare, addSimulate, addWorker])
    add(program);
  await program.parseAsync(spellOutSwitches(process.argv.slice(2)), { from: 'user' });
}

// A failed write also rejects where it was made, which is where it is dealt with.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

main().catch((error: unknown) => (process.exitCode = statusOf(error)));
