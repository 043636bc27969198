// A table as cross-validation sees it: read and checked once, as a fit of all its rows would.
import { runSteps } from '../../base/steps';
import type { Column, FitOptions, Table } from '../../base/types';
import { type Design, type Encoding } from '../../design/design';
import { encode } from '../../design/encode';
import { snapshotToFit } from '../../design/snapshot';
import { requireFamilyFor } from '../../design/needed-family';
import { resolveOptions } from '../../design/options';
import { looksLikeAmounts } from '../../prepare/count-cautions';
import { factorsOf as categoriesOf } from '../../prepare/factors';
import { type Cells, factorsOf } from '../../table/source';
import { rememberSpelling } from '../../table/spelling';

export interface Sample {
  /** Copies of the columns that the fit reads. */
  table: Record<string, Column>;
  /** With what all the rows have settled, and a part of them might not. */
  options: FitOptions;
  encoding: Encoding;
  design: Design;
  response: Cells;
}

/** The columns are copied before it returns. */
export async function sampleOf(given: Table, options: FitOptions): Promise<Sample> {
  const resolved = resolveOptions(options).options;
  const snapshot = snapshotToFit(given, resolved);
  const { encoding, axes, covariates, groupings = [], outcomes, sizes, times } = snapshot;
  const read = [...axes, ...outcomes, sizes, times, ...covariates, ...groupings].flatMap((each) =>
    each ? factorsOf(each) : [],
  );
  for (const { cells, textMark } of read) rememberSpelling(cells, { textMark });
  const design = await runSteps(encode(snapshot, resolved), resolved.signal);
  const [response, weights = design.columns[0]] = design.outcomes;
  if (!options.family) requireFamilyFor(options.response, design.outcomes);
  const orders = new Set(encoding.dates?.flatMap(({ order }) => order ?? []));
  const settled: FitOptions = {
    ...options,
    coordinates: options.coordinates ?? encoding.coordinates,
    space: encoding.space,
    // Amounts are kept from falling below 0 only while no family is named.
    family: options.family ?? (looksLikeAmounts(response, weights) ? undefined : 'gaussian'),
    dateOrder: options.dateOrder ?? (orders.size === 1 ? [...orders][0] : undefined),
    // A method that ignores the graph has not checked it, so its folds must not use it.
    graph: resolved.graph && options.graph,
  };
  const table = Object.fromEntries(read.map(({ column, cells }) => [column, cells]));
  return { table, options: settled, encoding, design, response: outcomes[0] };
}

/** One of the design's columns by input row, with NaN where the row was dropped. */
export function byInputRow({ design }: Sample, values: ArrayLike<number>): Float64Array {
  const placed = new Float64Array(design.inputRows).fill(NaN);
  design.rows.forEach((row, at) => (placed[row] = values[at]));
  return placed;
}

/** The columns whose rare values could be missing from a training set: categories, and numbers with two values. */
export function rareValued(sample: Sample): Float64Array[] {
  const { encoding, design } = sample;
  const categories = categoriesOf({ ...encoding, groups: [] }, []).map((factor) => factor.codesOf(design));
  const twoValued = design.columns.filter((values) => new Set(values).size === 2);
  return [...categories, ...twoValued].map((values) => byInputRow(sample, values));
}
