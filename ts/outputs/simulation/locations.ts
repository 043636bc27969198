import { ScvcError } from '../../base/errors';
import { invalid } from '../../base/checks';
import { toNumber } from '../../table/cells';
import { badCell, type Cells, checkLengths, type Source } from '../../table/source';
import { bandedLayout, type Layout } from './patterns';

function numbers(column: Cells, expected: string, accepts: (value: number) => boolean): Float64Array {
  return Float64Array.from(column.cells, (cell, row) => {
    const value = toNumber(cell) ?? NaN;
    if (!accepts(value)) throw badCell(column, row, expected);
    return value;
  });
}

function readIfPresent(table: Source, name: string): Cells | undefined {
  try {
    return table.read(name, 'locations');
  } catch (error) {
    if (error instanceof ScvcError && error.code === 'UNKNOWN_COLUMN') return undefined;
    throw error;
  }
}

/** The user's locations, with their own regions where they give them and the paper's bands otherwise. */
export function givenLayout(table: Source, n: number | undefined): Layout {
  const axes = ['s1', 's2'].map((name) => table.read(name, 'locations'));
  const regions = ['region_intercept', 'region_slope'].map((name) => readIfPresent(table, name));
  checkLengths([...axes, ...regions.filter((column) => column !== undefined)]);
  const rows = axes[0].cells.length;
  if (rows === 0) throw new ScvcError('TOO_FEW_ROWS', "Option 'locations': expected at least one row, but got none.");
  if (n !== undefined && n !== rows) throw invalid('n', `${rows}, the rows of locations`, n);

  const [s1, s2] = axes.map((axis) => numbers(axis, 'a number from 0 to 1', (value) => value >= 0 && value <= 1));
  const [intercept, slope] = regions.map(
    (column) => column && Int32Array.from(numbers(column, '1, 2, 3 or 4', (value) => [1, 2, 3, 4].includes(value))),
  );
  const banded = bandedLayout(s1, s2);
  return { ...banded, intercept: intercept ?? banded.intercept, slope: slope ?? banded.slope };
}
