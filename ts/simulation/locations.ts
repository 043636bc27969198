import { types } from 'node:util';
import { ScvcError } from '../errors';
import { toNumber } from '../table/cells';
import { findColumn, unknownColumn } from '../table/names';
import type { Column, Table } from '../types';
import { show } from '../wording';
import { bandedLayout, type Layout } from './patterns';

/** The user's locations, with their own regions where they give them and the paper's bands otherwise. */
export function givenLayout(table: Table, n: number | undefined): Layout {
  const rows = Array.isArray(table) ? (table as (Record<string, unknown> | null)[]) : undefined;
  const names = Object.keys(rows ? (rows[0] ?? {}) : table);
  let length: number | undefined;

  const read = (wanted: string, expected: string, accepts: (value: number) => boolean): Float64Array | undefined => {
    const name = findColumn(wanted, names);
    if (name === undefined) return undefined;
    const cells = rows ? rows.map((row) => row?.[name]) : (table as Record<string, Column>)[name];
    if (!(Array.isArray(cells) || types.isTypedArray(cells)) || cells.length !== (length ??= cells.length || 1)) {
      const size = length === undefined || length === 1 ? 'values' : `${length} values`;
      throw new ScvcError('INVALID_TABLE', `Column ${wanted} of locations: expected ${size}, but got ${show(cells)}.`);
    }
    return Float64Array.from(cells as Column, (cell, row) => {
      const value = toNumber(cell) ?? NaN;
      if (accepts(value)) return value;
      const place = `Column ${wanted} of locations, row ${row}`;
      throw new ScvcError('INVALID_VALUE', `${place}: expected ${expected}, but got ${show(cell)}.`);
    });
  };
  const [s1, s2] = ['s1', 's2'].map((name) => {
    const values = read(name, 'a number from 0 to 1', (value) => value >= 0 && value <= 1);
    if (!values) throw unknownColumn(name, names, 'locations');
    return values;
  });
  const [intercept, slope] = ['region_intercept', 'region_slope'].map((name) => {
    const values = read(name, '1, 2, 3 or 4', (value) => [1, 2, 3, 4].includes(value));
    return values && Int32Array.from(values);
  });
  if (n !== undefined && n !== s1.length) {
    throw new ScvcError('INVALID_OPTION', `Option n: expected ${s1.length}, the rows of locations, but got ${n}.`);
  }
  const banded = bandedLayout(s1, s2);
  return { ...banded, intercept: intercept ?? banded.intercept, slope: slope ?? banded.slope };
}
