// Values that an ocean format's quality flags call bad.
import { list, show } from '../../base/wording';
import { toNumber } from '../../table/cells';
import type { Source } from '../source/source';
import { CellStore } from './cell-store';
import type { RawTable } from './dataset';

/** By a scheme's name in Ocean Data View: its codes for bad and probably bad. A questionable value is kept. */
export const BAD_CODES = {
  ODV: [8],
  WOCEBOTTLE: [4],
  WOCECTD: [4],
  IGOSS: [4],
  IODE: [4],
  ARGO: [3, 4],
  GTSPP: [3, 4],
  OCEANSITES: [3, 4],
  SEADATANET: [3, 4],
  ESEAS: [4, 8],
  // Each is a check that the value failed.
  WOD: [1, 2, 3, 4, 5, 6, 7, 8, 9],
  BODC: ['K', 'L', 'M'],
  PANGAEA: ['/'],
  SMHI: ['B'],
} satisfies Record<string, (number | string)[]>;

/** The codes that are bad in one column of flags, and the columns that it judges. */
export interface Flags {
  bad: readonly (number | string)[];
  judged: string[];
}

export const isBad = (flag: string, bad: Flags['bad']): boolean => bad.includes(toNumber(flag) ?? flag);

/** Each of `parts` says whose values they were. */
export function warnOfFlagged(parts: string[], source: Source): void {
  const what = `values that are flagged as bad were read as missing: ${list(parts, 10)}`;
  source.warn('FLAGGED_VALUES', `${what}. Set option 'flagged' to 'keep' to have them.`);
}

/** Empties the cells that are flagged as bad. `flagsIn` says what a column judges, if it holds flags. */
export function withoutFlagged(
  table: RawTable,
  flagsIn: (name: string) => Flags | undefined,
  source: Source,
): RawTable {
  if (source.options.flagged === 'keep') return table;
  const badRows = new Map<string, number[]>();
  for (const { name, cells } of table.columns) {
    const flags = flagsIn(name);
    if (!flags) continue;
    const rows = (cells as CellStore).toArray().flatMap((flag, row) => (isBad(flag, flags.bad) ? row : []));
    for (const judged of rows.length ? flags.judged : []) badRows.set(judged, rows.concat(badRows.get(judged) ?? []));
  }
  const emptied: string[] = [];
  const columns = table.columns.map((column) => {
    const rows = new Set(badRows.get(column.name));
    if (!rows.size) return column;
    const cells = new CellStore();
    let lost = 0;
    for (const [row, cell] of (column.cells as CellStore).toArray().entries()) {
      if (cell && rows.has(row)) lost++;
      cells.push(rows.has(row) ? '' : cell);
    }
    if (lost) emptied.push(`${lost} of ${show(column.name)}`);
    return { ...column, cells };
  });
  if (emptied.length) warnOfFlagged(emptied, source);
  return { ...table, columns };
}
