import type { Command } from 'commander';
import { readModel } from './saved-model';
import { print } from './terminal';

async function run(path: string, { text }: { text?: boolean }): Promise<void> {
  const model = await readModel(path);
  await print(text ? model.summary() : JSON.stringify(model.describe(), null, 2));
}

export function addDescribe(program: Command): void {
  program
    .command('describe')
    .description("print a saved model's findings, and the columns that it needs, as JSON")
    .argument('<model>', 'a file written by fit --model')
    .option('--json', 'print JSON (default)')
    .option('--text', 'print the summary instead')
    .action(run);
}
