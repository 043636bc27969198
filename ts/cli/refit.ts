import { stateOf } from '../api/model';
import type { RefitOptions } from '../base/types';
import { readGraph } from '../io/formats/pairs';
import { Source } from '../io/source/source';
import { refittable } from '../methods/refit/refit';
import { checkFitOutputs, checkMapOutputs, type OutputFlags, partOutputs, writeFit } from './fit-outputs';
import { onWarning, type ReadFlags, tablesOf } from './inputs';
import { withFitter } from './queue';
import { readModel, readRows } from './saved-model';
import { withProgress } from './terminal';

type Flags = ReadFlags & OutputFlags & Omit<RefitOptions, 'graph'> & { graph?: string; redis?: string };

export async function run(modelPath: string, paths: string[], given: Flags): Promise<void> {
  const [outputs, { redis, graph: graphPath, missing, dateOrder, threads, ...flags }] = partOutputs(given);
  await checkFitOutputs(outputs, [modelPath, ...tablesOf(paths, flags), ...(graphPath ? [graphPath] : [])]);
  const kept = await readModel(modelPath);
  const state = stateOf(kept);
  refittable(state);
  checkMapOutputs(outputs, { resamples: state.facts.search?.resamples });
  const reading = { ...flags, missing, dateOrder };
  const { input, table, location } = await readRows(state, paths, reading, [state.facts.response]);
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
  await writeFit(model, input, outputs, threads);
}
