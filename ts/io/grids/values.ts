// From what a variable stores to what it means: CF's missing values, valid range, scale and offset.
import { show } from '../../base/wording';
import { isBad, warnOfFlagged } from '../columns/quality-flags';
import type { Source } from '../source/source';
import { defaultFill } from './netcdf';
import { decimalOf, decimalsOf, forEachIndex, isAxis, type Numbers, numbersOf } from './variable';
import { product, stridesOf, textOf, type Variable } from './variable';

/** Some neighbouring indices of a dimension. */
export type Run = [start: number, count: number];

/** Numbers, with NaN for a missing one. With `labels`, each is the place of a text there. */
export interface Coded {
  values: Float64Array;
  labels?: string[];
}

/** On the heap: a string's header, and its entry in a map. */
const LABEL_BYTES = 80;

const isWhole = (values: unknown) =>
  ArrayBuffer.isView(values) && !(values instanceof Float32Array || values instanceof Float64Array);

export const lengthOf = (runs: Run[]): number => runs.reduce((sum, [, count]) => sum + count, 0);

/** Attributes that change what values mean, or where they lie, in ways that are not read. */
const NOT_READ = {
  compress: 'is compressed by gathering',
  coordinate_interpolation: 'has its coordinates only at tie points',
  aggregated_dimensions: 'stands for values in other files',
};
/** How many numbers each must hold. */
const COUNTS = { scale_factor: 1, add_offset: 1, valid_range: 2 };

export function checkAttributes(variable: Variable, source: Source): void {
  const refuse = (problem: string) => source.invalid(`${show(variable.name)} ${problem}, which is not read.`);
  for (const [name, meaning] of Object.entries(NOT_READ)) {
    if (variable.attributes.has(name)) throw refuse(`${meaning} (${name})`);
  }
  for (const [name, count] of Object.entries(variable.kind === 'number' ? COUNTS : {})) {
    const given = variable.attributes.get(name);
    if (given?.length && numbersOf(variable, name).filter(Number.isFinite).length !== count) {
      throw refuse(`has the ${name} ${show(String(given))}`);
    }
  }
}

/** Classic NetCDF has no unsigned types. Before `_Unsigned`, a valid range past 127 marked bytes as such. */
function isUnsigned(variable: Variable, stored: Numbers): boolean {
  const stated = textOf(variable, '_Unsigned').toLowerCase();
  if (stated || !(stored instanceof Int8Array)) return isWhole(stored) && stated === 'true';
  const [low = 0, high = 0] = ['valid_range', 'valid_min', 'valid_max'].flatMap((name) =>
    isWhole(variable.attributes.get(name)) ? numbersOf(variable, name) : [],
  );
  return low >= 0 && (high < 0 || Math.max(low, high) > 127);
}

export function unpacked(variable: Variable, stored: Numbers): Float64Array {
  const unsigned = isUnsigned(variable, stored);
  const turn = unsigned ? 2 ** (8 * stored.BYTES_PER_ELEMENT) : 0;
  const single = stored instanceof Float32Array;
  const asStored = (value: number) => (single ? Math.fround(value) : value < 0 ? value + turn : value);
  const fill = variable.attributes.has('_FillValue') ? numbersOf(variable, '_FillValue') : [defaultFill(stored) ?? NaN];
  const missing = [...fill, ...numbersOf(variable, 'missing_value')].map(asStored);
  const [[scale = 1], [offset = 0]] = ['scale_factor', 'add_offset'].map((name) => decimalsOf(variable, name));

  // An axis has no missing values, though it may state a range that it leaves, as longitudes often do.
  const limits = isAxis(variable) ? [] : ['valid_range', 'valid_min', 'valid_max'];
  const [range = [], least = [], most = []] = limits.map((name) => {
    // The conventions ask for packed limits. Older files give unpacked ones, which shows in their type.
    const packed = !isWhole(stored) || isWhole(variable.attributes.get(name));
    return numbersOf(variable, name).map((limit) => (packed ? asStored(limit) : Math.round((limit - offset) / scale)));
  });
  const [low, high] = [range[0] ?? least[0] ?? -Infinity, range[1] ?? most[0] ?? Infinity].sort((a, b) => a - b);

  // Dividing by 100 gives 28.03, where multiplying by 0.01 may not.
  const divisor = Number.isInteger(1 / scale) ? 1 / scale : undefined;
  const rounded = single && isAxis(variable);
  const { factor = 1 } = variable;
  const values = new Float64Array(stored.length);
  for (let i = 0; i < values.length; i++) {
    const signed = Number(stored[i]);
    const value = signed < 0 ? signed + turn : signed;
    const meant = rounded ? decimalOf(value) : value;
    let absent = !Number.isFinite(value) || value < low || value > high;
    for (let k = 0; k < missing.length; k++) absent ||= value === missing[k];
    values[i] = absent ? NaN : ((divisor ? meant / divisor : meant * scale) + offset) * factor;
  }
  return values;
}

/** Numbers each distinct text as it comes. An empty one is missing. */
export function labeller(source: Source): { labels: string[]; code: (text: string) => number } {
  const labels: string[] = [];
  const codes = new Map([['', NaN]]);
  const code = (text: string) => {
    if (!codes.has(text)) {
      source.spend(LABEL_BYTES + text.length);
      codes.set(text, labels.push(text) - 1);
    }
    return codes.get(text) as number;
  };
  return { labels, code };
}

/** A variable may be read in many parts, and is named in one warning. */
const warnedOf = new WeakSet<Variable>();

async function blankFlagged(variable: Variable, values: Float64Array, runs: Run[][], source: Source): Promise<void> {
  for (const { variable: flags, bad } of variable.flags ?? []) {
    const { values: codes, labels } = await readRuns(flags, runs, source);
    const badCodes = labels?.flatMap((label, code) => (isBad(label, bad) ? code : [])) ?? bad;
    for (let i = 0; i < values.length; i++) {
      if (!badCodes.includes(codes[i]) || Number.isNaN(values[i])) continue;
      values[i] = NaN;
      if (!warnedOf.has(variable)) warnOfFlagged([`some of ${show(variable.name)}`], source);
      warnedOf.add(variable);
    }
  }
}

/** The values at these runs of each of its dimensions, the last running fastest. */
export async function readRuns(variable: Variable, runs: Run[][], source: Source): Promise<Coded> {
  const shape = runs.map(lengthOf);
  source.checkLimit('gridCells', product(shape));
  const strides = stridesOf(shape);
  const values = new Float64Array(product(shape));
  const { labels, code } = labeller(source);
  const placed = runs.map((along) => {
    let at = 0;
    return along.map(([start, count]) => ({ start, count, at: (at += count) - count }));
  });
  const boxes: (typeof placed)[0][] = [];
  forEachIndex(
    runs.map(({ length }) => length),
    (index) => boxes.push(index.map((run, k) => placed[k][run])),
  );
  for (const box of boxes) {
    const [start, count] = [box.map((run) => run.start), box.map((run) => run.count)];
    const stored = await variable.read(start, count);
    const part = Array.isArray(stored)
      ? Float64Array.from(stored, (text) => code(text.split('\0', 1)[0].trim().normalize('NFC')))
      : unpacked(variable, stored);
    const length = count.at(-1) ?? 1;
    let from = 0;
    forEachIndex(count.slice(0, -1), (index) => {
      const to = box.reduce((sum, { at }, k) => sum + (at + (index[k] ?? 0)) * strides[k], 0);
      values.set(part.subarray(from, (from += length)), to);
    });
  }
  await blankFlagged(variable, values, runs, source);
  return variable.kind === 'text' ? { values, labels } : { values };
}

export const readWhole = (variable: Variable, source: Source): Promise<Coded> =>
  readRuns(
    variable,
    variable.shape.map((size) => [[0, size]]),
    source,
  );
