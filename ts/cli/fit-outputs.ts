// What `fit` and `refit` write.
import { recordAhead, recordOf } from '../api/model';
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

/** These are written first, since they wait for nothing but the fit. */
const RESULTS = ['out', 'model'] as const;
const DRAWINGS = ['report', 'regions', 'segments', 'fronts'] as const;
const FILES = [...RESULTS, ...DRAWINGS];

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

export async function writeFit(model: Model, input: Dataset, outputs: OutputFlags, threads?: number): Promise<void> {
  const record = recordOf(model);
  const writers = {
    out: (path: string) => writeColumns(path, input, record.coordinates, fitColumns(model, record)),
    model: (path: string) => writeOutput(path, savedText(model)),
    ...mapWriters(record, input),
  };
  const asked = (name: keyof typeof writers) => outputs[name] !== undefined;
  const writing = (names: readonly (keyof typeof writers)[]) =>
    names.filter(asked).map((name) => () => writers[name](outputs[name]!));
  await writeEach([
    ...writing(RESULTS),
    () => recordAhead(model, { threads, report: asked('report'), fronts: asked('fronts') }, record),
    ...writing(DRAWINGS),
    () => print(outputs.json ? JSON.stringify(model.describe(), null, 2) : summarize(record), terminalOf(outputs)),
  ]);
}
