#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError } from 'commander';
import { ScvcError } from '../base/errors';
import { messageOf } from '../io/source/source';
import { COMMANDS } from './commands';
import { spellOutSwitches } from './flags';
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
  for (const add of COMMANDS) add(program);
  await program.parseAsync(spellOutSwitches(process.argv.slice(2)), { from: 'user' });
}

// A failed write also rejects where it was made, which is where it is dealt with.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

main().catch((error: unknown) => (process.exitCode = statusOf(error)));
