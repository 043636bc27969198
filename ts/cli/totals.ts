// scvc predict --total.
import type { Total } from '../base/types';
import { checkEnding } from '../io/writing/endings';
import { writeOutput } from '../io/writing/output';
import { writeTable } from '../io/writing/write-table';

export const checkTotalsName = (path: string): void =>
  checkEnding(path, ['csv', 'tsv', 'json'], 'totals are written as .csv, .tsv or .json.');

export function writeTotals(path: string, totals: Total[], { by, json }: { by?: string; json?: boolean }) {
  if (json || /\.json(\.gz)?$/i.test(path)) return writeOutput(path, [`${JSON.stringify(totals, null, 2)}\n`]);
  const groups = by === undefined ? [] : [{ name: by, values: totals.map(({ group }) => String(group)) }];
  const results = (['rows', 'total', 'standardError', 'lower', 'upper'] as const).map((name) => ({
    name: name === 'standardError' ? 'se' : name,
    values: totals.map((each) => each[name]),
  }));
  return writeTable(path, { columns: groups, rows: totals.length }, results, [[], []]);
}
