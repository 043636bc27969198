// What `fit` and `refit` write.
import type { Command } from 'commander';
import { recordOf } from '../api/model';
import type { Model } from '../base/types';
import type { Dataset } from '../io/columns/dataset';
import { STANDARD_STREAM } from '../io/source/source';
import { checkEnding, checkReportName } from '../io/writing/endings';
import { checkOutputs, writeOutput } from '../io/writing/output';
import { checkTableOutput } from '../io/writing/write-table';
import { summarize } from '../summary/summary';
import { checkFronts, checkRegions, checkSegments, mapWriters } from './maps';
import { fitColumns, writeColumns } from './results';
import { savedText } from './saved-model';
import { print, writeEach } from './terminal';

const FILES = ['out', 'model', 'report', 'regions', 'segments', 'fronts'] as const;

export type OutputFlags = Partial<Record<(typeof FILES)[number], string>> & { json?: boolean };

/** The flags of the outputs, and the others. */
export function partOutputs<Flags extends OutputFlags>(flags: Flags): [OutputFlags, Omit<Flags, keyof OutputFlags>] {
  const isOutput = (name: string) => [...FILES, 'json'].includes(name);
  const part = (wanted: boolean) =>
    Object.fromEntries(Object.entries(flags).filter(([name]) => isOutput(name) === wanted));
  return [part(true), part(false) as Omit<Flags, keyof OutputFlags>];
}

export const pathsOf = (outputs: OutputFlags): string[] => FILES.flatMap((name) => outputs[name] ?? []);

/** The summary makes way for an output that is printed. */
export const terminalOf = (outputs: OutputFlags) =>
  pathsOf(outputs).includes(STANDARD_STREAM) ? process.stderr : process.stdout;

/** Fails now, and not after a long fit. */
export async function checkFitOutputs(outputs: OutputFlags, inputs: string[]): Promise<void> {
  const { out, model, report } = outputs;
  if (out !== undefined) await checkTableOutput(out);
  if (model !== undefined) checkEnding(model, ['json'], 'a model is written as .json.');
  if (report !== undefined) checkReportName(report);
  checkOutputs(pathsOf(outputs), inputs);
}

/** Likewise, once the method is known. */
export function checkMapOutputs(
  { regions, segments, fronts }: OutputFlags,
  options: Parameters<typeof checkSegments>[1],
): void {
  if (regions !== undefined) checkRegions(regions, options.method);
  if (segments !== undefined) checkSegments(segments, options);
  if (fronts !== undefined) checkFronts(fronts, options);
}

export async function writeFit(model: Model, input: Dataset, outputs: OutputFlags): Promise<void> {
  const record = recordOf(model);
  const writers = {
    out: (path: string) => writeColumns(path, input, record.coordinates, fitColumns(model, record)),
    model: (path: string) => writeOutput(path, savedText(model)),
    ...mapWriters(record, input),
  };
  await writeEach([
    ...FILES.filter((name) => outputs[name] !== undefined).map((name) => () => writers[name](outputs[name]!)),
    () => print(outputs.json ? JSON.stringify(model.describe(), null, 2) : summarize(record), terminalOf(outputs)),
  ]);
}

export const addOutputFlags = (command: Command): Command =>
  command
    .option('--out <file>', "the input with each row's results: .csv, .tsv, .geojson, .gpkg or .parquet; - to print")
    .option('--model <file>', 'save the model, for predict, refit and report')
    .option('--report <file>', 'write a page of maps')
    .option('--regions <file>', 'write each cluster as a polygon, in GeoJSON')
    .option('--segments <file>', 'write the borders as short lines with their support, in GeoJSON')
    .option('--fronts <file>', 'write the fronts as lines, the strongest first, in GeoJSON')
    .option('--json', 'print the summary as JSON')
    .option('--redis <url>', 'fit on the workers of a queue');
