// scvc fit --by: a fit for each group of rows, and one table of results.
import type { fit } from '../api/fit';
import { recordOf } from '../api/model';
import { invalid } from '../base/checks';
import { ScvcError } from '../base/errors';
import { runWithoutPause } from '../base/steps';
import type { FitOptions } from '../base/types';
import { rowList, show } from '../base/wording';
import { resolveOptions } from '../design/options';
import type { RowGraph } from '../design/structured-options';
import { type Dataset, tableOf } from '../io/columns/dataset';
import { messageOf } from '../io/source/source';
import { contractGraph } from '../outputs/comparison/folds';
import { summarize } from '../summary/summary';
import { warningOf } from '../summary/warnings';
import { codesOf, wordsAsLevels } from '../table/categories';
import { FillValues } from '../table/fill-values';
import { openTable } from '../table/source';
import { takeRows } from '../table/spelling';
import { withFitter } from './queue';
import { type Candidate, fitColumns, writeColumns } from './results';
import { complain, print, withProgress, writeEach } from './terminal';

/** Enough to keep many workers busy, without a copy of every group waiting in memory or in Redis. */
const GROUPS_AT_ONCE = 64;

interface Group {
  /** Null for the rows that have no value. */
  value: string | number | null;
  rows: number[];
  fitted?: { columns: Candidate[]; coordinates: [string, string]; summary: string | object };
  error?: unknown;
}

/** In order of first appearance. */
function groupsOf(input: Dataset, by: string, missingValues?: (number | string)[]): Group[] {
  const groups = new Map<Group['value'], Group>();
  const source = openTable(tableOf(input)).read(by, '--by', 'levels');
  const fills = new FillValues({ coordinates: ['', ''], missingValues }, false);
  const { levels, codes } = runWithoutPause(codesOf(source, fills, wordsAsLevels(source, fills)));
  for (const caution of fills.cautions) complain('warning', warningOf(caution).message);
  codes.forEach((code, row) => {
    const cell = source.cells[row];
    const value = Number.isNaN(code) ? null : typeof cell === 'number' ? cell : levels[code];
    if (!groups.has(value)) groups.set(value, { value, rows: [] });
    groups.get(value)?.rows.push(row);
  });
  if (groups.size === 0) throw new ScvcError('TOO_FEW_ROWS', 'The table has no rows.');
  return [...groups.values()];
}

/** A group's fit sees only its own part of the graph, so it cannot check the whole. */
function checkGraph({ ends }: RowGraph, rows: number): void {
  const edge = ends.findIndex((row) => row >= rows) >> 1;
  if (edge >= 0) throw invalid(`graph[${edge}]`, `rows from 0 to ${rows - 1}`, [ends[2 * edge], ends[2 * edge + 1]]);
}

function fitRows(fitter: typeof fit, input: Dataset, rows: number[], options: FitOptions) {
  const table = takeRows(tableOf(input), rows);
  return fitter(table, { ...options, graph: options.graph && contractGraph(options.graph, rows, input.rows) });
}

/** A group's fit sees only its own rows, so the numbers in its errors are not the file's. */
function failureOf({ value, error }: Pick<Group, 'value' | 'error'>): string {
  const message = messageOf(error);
  return value !== null && /\brows? \d/i.test(message) ? `${message} Rows are counted within the group.` : message;
}

/** Groups may differ in their terms, so a column is empty where a group lacks it. */
function merged(groups: Group[], rowCount: number): Candidate[] {
  const columns = new Map<string, Float64Array>();
  for (const { rows, fitted } of groups) {
    for (const [name, values] of fitted?.columns ?? []) {
      if (!values) continue;
      const whole = columns.get(name) ?? new Float64Array(rowCount).fill(NaN);
      rows.forEach((row, at) => (whole[row] = values[at]));
      columns.set(name, whole);
    }
  }
  return [...columns];
}

const titleOf = ({ value }: Group, by: string) => `${by} = ${value === null ? '(missing)' : show(value)}`;

function summariesOf(groups: Group[], by: string, json?: boolean): string {
  if (!json) {
    return groups
      .flatMap((group) =>
        typeof group.fitted?.summary === 'string' ? `${titleOf(group, by)}\n\n${group.fitted.summary}` : [],
      )
      .join('\n\n');
  }
  const entries = groups.map(({ value, rows, fitted, error }) => ({
    value,
    rows: rows.length,
    summary: fitted?.summary,
    error: fitted
      ? undefined
      : { code: error instanceof ScvcError ? error.code : 'INTERNAL', message: failureOf({ value, error }) },
  }));
  return JSON.stringify({ by, groups: entries }, null, 2);
}

/** Reports the groups that failed, and writes the results and the summaries. */
export async function fitGroups(
  input: Dataset,
  given: FitOptions,
  { by, redis, out, json }: { by: string; redis?: string; out?: string; json?: boolean },
  terminal: NodeJS.WriteStream,
): Promise<void> {
  const { graph, missingValues } = resolveOptions(given).options;
  // A method that ignores the graph has not checked it, so it cannot be cut into groups.
  const options = graph ? given : { ...given, graph: undefined };
  const groups = groupsOf(input, by, missingValues);
  if (graph) checkGraph(graph, input.rows);
  const queued = groups.values();
  let done = 0;
  await withFitter(redis, (fitter) =>
    withProgress((showProgress) => {
      const lane = async () => {
        for (const group of queued) {
          try {
            if (group.value === null)
              throw new ScvcError('MISSING_VALUE', `Column ${show(by)} has no value in ${rowList(group.rows)}.`);
            const model = await fitRows(fitter, input, group.rows, options);
            const record = recordOf(model);
            const summary = json ? model.describe() : summarize(record);
            group.fitted = { columns: fitColumns(model, record), coordinates: record.coordinates, summary };
          } catch (error) {
            group.error = error;
          }
          showProgress(`${++done} of ${groups.length} groups`, done / groups.length);
        }
      };
      return Promise.all(Array.from({ length: GROUPS_AT_ONCE }, lane));
    }),
  );

  const failed = groups.filter(({ fitted, value }) => !fitted && !(value === null && options.missing === 'drop'));
  const first = groups.find(({ fitted }) => fitted)?.fitted;
  // When all fail alike, the fault is in the input or the options.
  const alike = new Set(failed.map(({ error }) => messageOf(error))).size <= 1;
  if (!first && alike) {
    const group = failed[0] ?? groups[0];
    throw group.error instanceof ScvcError ? new ScvcError(group.error.code, failureOf(group)) : group.error;
  }
  for (const group of failed) complain('error', `${titleOf(group, by)}: ${failureOf(group)}`);
  if (failed.length) process.exitCode = 1;
  await writeEach([
    async () => {
      if (first && out !== undefined) await writeColumns(out, input, first.coordinates, merged(groups, input.rows));
    },
    () => print(summariesOf(groups, by, json), terminal),
  ]);
}
