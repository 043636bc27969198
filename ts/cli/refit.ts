import type { Command } from 'commander';
import { stateOf } from '../api/model';
import type { RefitOptions } from '../base/types';
import { readGraph } from '../io/formats/pairs';
import { Source } from '../io/source/source';
import { refittable } from '../methods/refit/refit';
import { axisOf } from './axes';
import {
  addOutputFlags,
  checkFitOutputs,
  checkMapOutputs,
  type OutputFlags,
  partOutputs,
  writeFit,
} from './fit-outputs';
import { addReadFlags, addRowFlags } from './flags';
import { onWarning, type ReadFlags, tablesOf } from './inputs';
import { withFitter } from './queue';
import { readModel, readRows } from './saved-model';
import { withProgress } from './terminal';

type Flags = ReadFlags & OutputFlags & Omit<RefitOptions, 'graph'> & { graph?: string; redis?: string };

const EXAMPLE = `
Example:
  scvc refit model.json sales.csv --model today.json`;

async function run(modelPath: string, paths: string[], given: Flags): Promise<void> {
  const [outputs, { redis, graph: graphPath, missing, dateOrder, threads, ...flags }] = partOutputs(given);
  await checkFitOutputs(outputs, [modelPath, ...tablesOf(paths, flags), ...(graphPath ? [graphPath] : [])]);
  const kept = await readModel(modelPath);
  const state = stateOf(kept);
  refittable(state);
  checkMapOutputs(outputs, { resamples: state.facts.search?.resamples });
  const { input, table } = await readRows(state, paths, { ...flags, missing, dateOrder }, [state.facts.response]);
  const location = state.encoding.coordinates.map((name) => axisOf(input, name) ?? []);
  const graph =
    graphPath === undefined ? undefined : await readGraph(new Source(graphPath, { onWarning }), input, location);
  const model = await withFitter(redis, (_, refit) =>
    withProgress((show) =>
      refit(kept, table, {
        graph,
        missing,
        dateOrder,
        threads,
        onProgress: ({ phase, fraction }) => show(phase, fraction),
      }),
    ),
  );
  await writeFit(model, { ...input, space: state.encoding.space }, outputs);
}

export function addRefit(program: Command): void {
  const command = program
    .command('refit')
    .description("fit other rows quickly, with a saved model's borders and variances")
    .argument('<model>', 'a file written by fit --model')
    .argument('<file...>', 'all the rows to fit, old and new, as for fit')
    .option('--graph <file>', 'the neighbours among these rows, if the model had a graph')
    .addHelpText('after', EXAMPLE)
    .action(run);
  addReadFlags(addRowFlags(addOutputFlags(command)));
}
