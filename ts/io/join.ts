// Gives each row of a table the geometry of the area that has its code.
import { ScvcError } from '../base/errors';
import { count } from '../base/figures';
import type { Geometry } from '../table/geojson';
import { findColumn, unknownColumn } from '../table/names';
import { spellingOf } from '../table/spelling';
import { list, show } from '../base/wording';
import { withGeometry } from './columns/features';
import type { Dataset } from './columns/dataset';
import type { Source } from './source/source';

/** A dataset, with its column of codes. */
export interface Keyed {
  dataset: Dataset;
  column: string;
  source: Source;
}

const SHAPES_A_BATCH = 2048;

/** By row, as the file spelled them. Empty for none. */
function codesOf({ dataset, column, source }: Keyed): string[] {
  const names = dataset.columns.map(({ name }) => name);
  const found = dataset.columns[names.indexOf(findColumn(column, names) ?? '')];
  if (!found) throw unknownColumn(column, names, `--on, for ${source.label}`);
  const cells: ArrayLike<unknown> = spellingOf(found.values).levels?.() ?? found.values;
  return Array.from(cells, (cell) => (Number.isNaN(cell) ? '' : String(cell).trim()));
}

/** Spreadsheets drop leading zeros and add `.0`, and the US Census Bureau's tables put `0500000US` before its codes. */
const loosely = (code: string) =>
  code
    .toUpperCase()
    .replace(/^\w{7}US(?=\d+$)/, '')
    .replace(/^0*(\d+)(\.0*)?$/, '$1');

function placesBy(keys: string[]): Map<string, number[]> {
  const places = new Map<string, number[]>();
  keys.forEach((key, place) => key && (places.get(key)?.push(place) ?? places.set(key, [place])));
  return places;
}

const examples = (codes: string[]) => list([...new Set(codes)].map(show));

/** Each code's area, or -1. One that is spelled the same comes before one that is only like it. */
function match(codes: string[], own: string[], areas: Keyed): number[] {
  const [exact, alike] = [placesBy(own), placesBy(own.map(loosely))];
  return codes.map((code) => {
    const [area = -1, ...more] = exact.get(code) ?? alike.get(loosely(code)) ?? [];
    if (!more.length) return area;
    const problem = `${show(code)} matches ${count(more.length + 1, 'area')} of ${areas.source.label}`;
    const advice = 'Name a column that tells the areas apart, or dissolve those that are one.';
    throw new ScvcError('INVALID_TABLE', `Cannot join: ${problem}, in column ${show(areas.column)}. ${advice}`);
  });
}

/** A row that has no area is an error, unless it may go without a location. */
export async function joinAreas(table: Keyed, areas: Keyed, missing: 'error' | 'drop'): Promise<Dataset> {
  const { geo } = areas.dataset;
  if (!geo) throw new ScvcError('INVALID_OPTION', `--join needs a geometry, and ${areas.source.label} has none.`);
  const [codes, own] = [codesOf(table), codesOf(areas)];
  const areaOf = match(codes, own, areas);
  const used = new Set(areaOf);
  const [lost, idle] = [codes.filter((_, row) => areaOf[row] < 0), own.filter((_, area) => !used.has(area))];
  const unmatched = `${areas.source.label} has no area for ${count(lost.length, 'row')}: ${examples(lost)}.`;
  if (lost.length === codes.length) {
    throw new ScvcError('INVALID_TABLE', `Cannot join: ${unmatched} Its own codes are ${examples(own)}.`);
  }
  if (lost.length && missing === 'error') {
    throw new ScvcError('MISSING_VALUE', `Cannot join: ${unmatched} Mend the codes, or give --missing drop.`);
  }
  if (lost.length) table.source.warn('UNMATCHED_CODES', unmatched);
  if (idle.length)
    areas.source.warn('UNMATCHED_CODES', `no row matches ${count(idle.length, 'area')}: ${examples(idle)}.`);

  const geometries: (Geometry | null)[] = [];
  for await (const batch of geo.features()) {
    for (const { geometry } of batch as { geometry?: Geometry }[]) {
      geometries.push((used.has(geometries.length) && geometry) || null);
    }
  }
  async function* shapes() {
    for (let start = 0; start < areaOf.length; start += SHAPES_A_BATCH) {
      yield areaOf.slice(start, start + SHAPES_A_BATCH).map((area) => geometries[area] ?? null);
      await new Promise(setImmediate);
    }
  }
  const columns = table.dataset.columns.filter(({ ofGeometry }) => !ofGeometry);
  const joined = await withGeometry({ ...table.dataset, columns }, { shapes, system: geo.system }, table.source);
  return { ...joined, areas: { table: areas.dataset, ofRow: areaOf }, warn: table.dataset.warn };
}
