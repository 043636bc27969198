import type { Command } from 'commander';
import { ScvcError } from '../base/errors';
import { tableOf } from '../io/columns/dataset';
import { checkOutputs, writeOutput } from '../io/writing/output';
import { STANDARD_STREAM } from '../io/source/source';
import { checkEnding, checkReportName } from '../io/writing/endings';
import { checkTableOutput } from '../io/writing/write-table';
import { recordOf } from '../api/model';
import { summarize } from '../summary/summary';
import { addModelFlags, addReadFlags } from './flags';
import { fitGroups } from './groups';
import { inputsOf, readJob, type ModelFlags } from './inputs';
import { checkRegions, checkSegments, mapWriters } from './maps';
import { withFitter } from './queue';
import { fitColumns, writeColumns } from './results';
import { savedText } from './saved-model';
import { print, withProgress, writeEach } from './terminal';

interface Flags extends ModelFlags {
  out?: string;
  model?: string;
  report?: string;
  regions?: string;
  segments?: string;
  json?: boolean;
  by?: string;
  redis?: string;
}

const EXAMPLE = `
Example:
  scvc fit ocean.csv --response salinity --covariates temperature \\
      --coordinates latitude,depth --space section --out results.csv --report report.html`;

async function run(paths: string[], given: Flags): Promise<void> {
  const { out, model: modelPath, report, regions, segments, json, by, redis, ...flags } = given;
  if (by !== undefined && (modelPath ?? report ?? regions ?? segments) !== undefined) {
    throw new ScvcError(
      'INVALID_OPTION',
      '--model, --report, --regions and --segments hold one fit, so they cannot go with --by.',
    );
  }
  const outputs = [out, modelPath, report, regions, segments].filter((path) => path !== undefined);
  if (out !== undefined) await checkTableOutput(out);
  if (modelPath !== undefined) checkEnding(modelPath, ['json'], 'a model is written as .json.');
  if (report !== undefined) checkReportName(report);
  checkOutputs(outputs, inputsOf(paths, flags));

  const { input, options } = await readJob(paths, flags);
  const terminal = outputs.includes(STANDARD_STREAM) ? process.stderr : process.stdout;
  if (by !== undefined) return fitGroups(input, options, { by, redis, out, json }, terminal);
  if (regions !== undefined) checkRegions(regions, options.method);
  if (segments !== undefined) checkSegments(segments, options);
  const model = await withFitter(redis, (fit) =>
    withProgress((show) =>
      fit(tableOf(input), { ...options, onProgress: ({ phase, fraction }) => show(phase, fraction) }),
    ),
  );
  const record = recordOf(model);
  const maps = mapWriters(record, input);
  const writers: [string | undefined, (path: string) => Promise<void>][] = [
    [out, (path) => writeColumns(path, input, record.coordinates, fitColumns(model, record))],
    [modelPath, (path) => writeOutput(path, savedText(model))],
    [report, maps.report],
    [regions, maps.regions],
    [segments, maps.segments],
  ];
  await writeEach([
    ...writers.flatMap(([path, write]) => (path === undefined ? [] : [() => write(path)])),
    () => print(json ? JSON.stringify(model.describe(), null, 2) : summarize(record), terminal),
  ]);
}

export function addFit(program: Command): void {
  const command = program
    .command('fit')
    .description('fit a model to a table, and print its summary')
    .argument(
      '<file...>',
      'a table, a GIS file, a grid or ocean data, and any rasters of covariates; files to join; - for standard input',
    )
    .option('--method <name>', 'scvc (default), scc, scc-scad, pse or gwr')
    .option('--out <file>', "the input with each row's results: .csv, .tsv, .geojson, .gpkg or .parquet; - to print")
    .option('--model <file>', 'save the model, for predict and report')
    .option('--report <file>', 'write a page of maps')
    .option('--regions <file>', 'write each cluster as a polygon, in GeoJSON')
    .option('--segments <file>', 'write the borders as short lines with their support, in GeoJSON')
    .option('--json', 'print the summary as JSON')
    .option('--by <column>', 'fit each group of rows that share a value of this column')
    .option('--redis <url>', 'fit on the workers of a queue')
    .addHelpText('after', EXAMPLE)
    .action(run);
  addReadFlags(addModelFlags(command));
}
