import type { Command } from 'commander';
import { ScvcError } from '../errors';
import { checkOutputs, writeOutput } from '../io/output';
import { STANDARD_STREAM } from '../io/source';
import { recordOf } from '../model/model';
import { renderReport } from '../report/report';
import { readModel } from './inputs';

async function run(modelPath: string, flags: { out?: string }): Promise<void> {
  if (flags.out === undefined && process.stdout.isTTY) {
    throw new ScvcError('INVALID_OPTION', 'Name the page to write, as in --out report.html.');
  }
  const out = flags.out ?? STANDARD_STREAM;
  checkOutputs([out], [modelPath]);
  await writeOutput(out, [renderReport(recordOf(await readModel(modelPath)))]);
}

export function addReport(program: Command): void {
  program
    .command('report')
    .description('write a page of maps from a saved model')
    .argument('<model>', 'a file written by fit --model')
    .option('--out <file>', 'the HTML page (default: standard output, unless that is a terminal)')
    .action(run);
}
