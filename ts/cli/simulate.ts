import { tableOf } from '../io/columns/dataset';
import { checkOutputs } from '../io/writing/output';
import { STANDARD_STREAM } from '../io/source/source';
import { formatOf } from '../io/writing/endings';
import { writeTable } from '../io/writing/write-table';
import { simulate } from '../outputs/simulation/simulate';
import type { SimulateOptions, Smoothness } from '../outputs/simulation/types';
import { readInput } from './inputs';

interface Flags extends Omit<SimulateOptions, 'locations' | 'fields'> {
  locations?: string;
  out?: string;
  fieldIntercept?: number;
  fieldSlope?: number;
  fieldRange?: number;
  fieldSmoothness?: Smoothness;
}

function withFields({
  fieldIntercept,
  fieldSlope,
  fieldRange,
  fieldSmoothness,
  ...options
}: Omit<Flags, 'locations' | 'out'>): SimulateOptions {
  const fields = { intercept: fieldIntercept, slope: fieldSlope, range: fieldRange, smoothness: fieldSmoothness };
  return Object.values(fields).some((value) => value !== undefined) ? { ...options, fields } : options;
}

export async function run({ out = STANDARD_STREAM, locations: path, ...flags }: Flags): Promise<void> {
  formatOf(out);
  checkOutputs([out], path === undefined ? [] : [path]);
  const locations = path === undefined ? undefined : tableOf(await readInput([path], {}));
  const { table, truth } = simulate({ ...withFields(flags), locations });
  const { s1, s2, x, y, ...sizes } = table;
  const columns = Object.entries({
    s1,
    s2,
    x,
    y,
    true_intercept: truth.intercept.coefficients,
    true_slope: truth.x.coefficients,
    region_intercept: truth.intercept.regions,
    region_slope: truth.x.regions,
    ...sizes,
  }).map(([name, values]) => ({ name, values }));
  await writeTable(out, { columns: [], rows: y.length }, columns, [s1, s2]);
}
