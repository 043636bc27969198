// The columns that sort rows into kinds.
import type { Design, Encoding } from '../design/design';
import { termsOf } from '../design/design';

/** A category, a column of 0 and 1, or a group. */
export interface Factor {
  name: string;
  levels: string[];
  /** By row of a design. A group's unseen levels come after its last. */
  codesOf(design: Design): Int32Array;
}

/** Of a fit: the names of the covariates that hold only 0 and 1. */
export function dummiesOf(encoding: Encoding, { columns }: Design): string[] {
  const names = termsOf(encoding).map(({ name }) => name);
  const isDummy = (name: string) => columns[names.indexOf(name)].every((value) => value === 0 || value === 1);
  return encoding.covariates.flatMap(({ name, levels }) => (!levels && isDummy(name) ? [name] : []));
}

export function factorsOf(encoding: Encoding, dummies: string[]): Factor[] {
  const factors: Factor[] = [];
  let next = 1;
  for (const { name, levels = dummies.includes(name) ? ['0', '1'] : undefined } of encoding.covariates) {
    const [first, end] = [next, (next += levels ? levels.length - 1 : 1)];
    const codesOf = ({ columns, rows }: Design) => {
      const own = columns.slice(first, end);
      return rows.map((_, row) => 1 + own.findIndex((column) => column[row] === 1));
    };
    if (levels) factors.push({ name, levels, codesOf });
  }
  const groups = (encoding.groups ?? []).map((group, g) => ({
    ...group,
    codesOf: ({ codes }: Design) => Int32Array.from(codes[g + Number(Boolean(encoding.zones))]),
  }));
  return [...factors, ...groups];
}
