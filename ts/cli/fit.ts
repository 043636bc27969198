import type { Command } from 'commander';
import { fit } from '../index';
import { tableOf } from '../io/dataset';
import { checkOutputs, writeOutput } from '../io/output';
import { STANDARD_STREAM } from '../io/source';
import { formatOf } from '../io/write-table';
import { recordOf } from '../model/model';
import { describe, summarize } from '../model/summary';
import type { Model } from '../types';
import { addModelFlags, addReadFlags } from './flags';
import { inputsOf, readJob, type ModelFlags } from './inputs';
import { checkRegions, mapWriters } from './maps';
import { writeResults } from './results';
import { isClosedPipe, print, withProgress } from './terminal';

interface Flags extends ModelFlags {
  out?: string;
  model?: string;
  report?: string;
  regions?: string;
  json?: boolean;
}

const EXAMPLE = `
Example:
  scvc fit ocean.csv --response salinity --covariates temperature \\
      --coordinates latitude,depth --space section --out results.csv --report report.html`;

/** Lazy, so that a model too large for one string fails as a write that names its file. */
function* savedText(model: Model): Generator<string> {
  yield JSON.stringify(model);
  yield '\n';
}

async function run(paths: string[], { out, model: modelPath, report, regions, json, ...flags }: Flags): Promise<void> {
  const outputs = [out, modelPath, report, regions].filter((path) => path !== undefined);
  if (out !== undefined) formatOf(out);
  checkOutputs(outputs, inputsOf(paths, flags));

  const { input, options } = await readJob(paths, flags);
  if (regions !== undefined) checkRegions(regions, options.method);
  const model = await withProgress((show) =>
    fit(tableOf(input), { ...options, onProgress: ({ phase, fraction }) => show(phase, fraction) }),
  );
  const record = recordOf(model);
  const perRow = { fitted: model.fitted, residual: model.residuals, local_r2: model.localR2 };
  const maps = mapWriters(record, input);
  const writers: [string | undefined, (path: string) => Promise<void>][] = [
    [out, (path) => writeResults(path, input, record, model.terms, Object.entries(perRow))],
    [modelPath, (path) => writeOutput(path, savedText(model))],
    [report, maps.report],
    [regions, maps.regions],
  ];

  // A fit can take long, so one output that fails, or a pipe that closes, must not cost the others.
  const failures: unknown[] = [];
  const attempt = (work: () => Promise<void>) =>
    Promise.resolve()
      .then(work)
      .catch((error: unknown) => failures.push(error));
  for (const [path, write] of writers) if (path !== undefined) await attempt(() => write(path));
  const summary = json ? JSON.stringify(describe(record), null, 2) : summarize(record);
  await attempt(() => print(summary, outputs.includes(STANDARD_STREAM) ? process.stderr : process.stdout));
  if (failures.length) throw failures.find((error) => !isClosedPipe(error)) ?? failures[0];
}

export function addFit(program: Command): void {
  const command = program
    .command('fit')
    .description('fit a model to a table, and print its summary')
    .argument('<file...>', 'a table, a GIS file or ocean data; World Ocean Atlas files to join; - for standard input')
    .option('--method <name>', 'scvc (default), scc, scc-scad, pse or gwr')
    .option('--out <file>', "the input with each row's results: .csv, .tsv or .geojson; - for standard output")
    .option('--model <file>', 'save the model, for predict and report')
    .option('--report <file>', 'write a page of maps')
    .option('--regions <file>', 'write each cluster as a polygon, in GeoJSON')
    .option('--json', 'print the summary as JSON')
    .addHelpText('after', EXAMPLE)
    .action(run);
  addReadFlags(addModelFlags(command));
}
