import { ScvcError } from '../base/errors';
import { tableOf } from '../io/columns/dataset';
import {
  checkFitOutputs,
  checkMapOutputs,
  type OutputFlags,
  partOutputs,
  pathsOf,
  terminalOf,
  writeFit,
} from './fit-outputs';
import { fitGroups } from './groups';
import { inputsOf, readJob, type ModelFlags } from './inputs';
import { withFitter } from './queue';
import { withProgress } from './terminal';

type Flags = ModelFlags & OutputFlags & { by?: string; redis?: string };

export async function run(paths: string[], given: Flags): Promise<void> {
  const [outputs, { by, redis, ...flags }] = partOutputs(given);
  const { out, json, ...ofOneFit } = outputs;
  if (by !== undefined && pathsOf(ofOneFit).length > 0) {
    throw new ScvcError(
      'INVALID_OPTION',
      '--model, --report, --regions, --segments and --fronts hold one fit, so they cannot go with --by.',
    );
  }
  await checkFitOutputs(outputs, inputsOf(paths, flags));
  const { input, options } = await readJob(paths, flags);
  if (by !== undefined) return fitGroups(input, options, { by, redis, out, json }, terminalOf(outputs));
  checkMapOutputs(outputs, options);
  const model = await withFitter(redis, (fit) =>
    withProgress((show) =>
      fit(tableOf(input), { ...options, onProgress: ({ phase, fraction }) => show(phase, fraction) }),
    ),
  );
  await writeFit(model, input, outputs, options.threads);
}
