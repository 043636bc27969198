// Numbers that stand for "no value", such as -999.
import type { Caution } from '../base/cautions';
import { meanOf } from '../base/mean';
import { pauseAfter, type Steps } from '../base/steps';
import { toNumber } from './cells';

/** A fitted column's ordinary values, by which a single new row can be judged. */
export interface UsualValues {
  column: string;
  low: number;
  mean: number;
  high: number;
  /** The fill values that the fit found. */
  codes: number[];
}

/** The part of an encoding that says what is missing. With neither property, every number is taken as it is. */
export interface FillRules {
  coordinates: [string, string];
  missingValues?: (number | string)[];
  usualValues?: UsualValues[];
}

const signed = (sizes: number[]) => sizes.flatMap((size) => [size, -size]);

/** From 99 to 9999999999.9999. */
const NINES = [2, 3, 4, 5, 6, 7, 8, 9, 10].flatMap((digits) =>
  ['', '.9', '.99', '.999', '.9999'].map((decimals) => Number('9'.repeat(digits) + decimals)),
);
const INTEGER_ENDS = [-32768, -32767, 32767, 65535, -(2 ** 31), 1 - 2 ** 31, 2 ** 31 - 1];
/** Those of well logs, the US Census Bureau, GrADS and Ocean Data View. */
const OTHERS = [-999.25, -666666666, -9.99e8, -1e10];
/** Those of NetCDF, CMIP, Ferret and GRIB, and the largest single-precision number as programs print it. */
const HUGE = [
  9.96921e36, 9.9692e36, 9.97e36, 1e20, 1e30, 1e32, 1e33, 1e34, 1e35, 1e36, 1e37, 1e38, 9.99e33, 9.999e20, 3.4028235e38,
  3.402823e38, 3.40282e38, 3.4e38,
];
const EXACT = new Set([...signed(NINES), ...INTEGER_ENDS, ...OTHERS]);
/** As single precision stores them, unless that makes a round number of one, as it does of 99999.999. */
const ROUNDED = new Set(signed([...NINES.map(Math.fround).filter((code) => code % 1), ...HUGE.map(Math.fround)]));
/** Some programs use the largest double. */
const LARGEST = 1.79e308;

export function isCode(value: number): boolean {
  const size = Math.abs(value);
  return size >= 99 && (EXACT.has(value) || ROUNDED.has(Math.fround(value)) || size > LARGEST);
}

/** What a file in single precision holds for a code. A whole number that it would change is another number. */
const singleOf = (code: number) => (Math.abs(code) < 2 ** 53 && Math.fround(code) % 1 === 0 ? code : Math.fround(code));

/** 99 and 999 are also ordinary counts and prices, so they need more evidence. */
const isEveryday = (code: number) => code > 0 && code <= 1000;

function isFarOutside(code: number, { low, mean, high }: UsualValues): boolean {
  // A column that stays above zero, or barely dips below it, has no business at a negative code.
  if (code < 0 && low > code / 10) return true;
  const [gap, tail] = code < 0 ? [low - code, mean - low] : [code - high, high - mean];
  return gap > Math.abs(code) / 3 && gap > (isEveryday(code) ? 3 : 1) * tail;
}

/** Turns fill values into NaN. A fit records in `rules` what a prediction will need to do the same. */
export class FillValues {
  readonly cautions: Caution[] = [];
  private readonly declared: Set<number>;
  private readonly declaredText: Set<string>;

  constructor(
    private readonly rules: FillRules,
    private readonly fitting: boolean,
    /** The columns of counts and of their sizes, where no outlier is resisted, so that even one 999 does harm. */
    private readonly counted: (string | undefined)[] = [],
  ) {
    const listed = rules.missingValues ?? [];
    const codes = listed.map((code) => toNumber(code) ?? NaN).filter(Number.isFinite);
    this.declared = new Set(codes.flatMap((code) => [code, singleOf(code)]));
    this.declaredText = new Set(listed.flatMap((code) => (typeof code === 'string' ? code.trim() : [])));
    // A list of text alone says nothing of numbers.
    if (fitting && !codes.length && rules.missingValues?.length !== 0) rules.usualValues = [];
  }

  isDeclared(cell: unknown): boolean {
    if (this.declaredText.size && typeof cell === 'string' && this.declaredText.has(cell.trim())) return true;
    return this.declared.size > 0 && this.declared.has(toNumber(cell) ?? NaN);
  }

  /** `column` is the name that the encoding knows. */
  *blank(values: Float64Array, column: string): Steps<void> {
    if (this.declared.size) {
      for (let row = 0; row < values.length; row++) {
        if (this.isDeclared(values[row])) values[row] = NaN;
        if (pauseAfter(row)) yield;
      }
    } else if (this.rules.usualValues) yield* this.guess(values, column, this.rules.usualValues);
  }

  private *guess(values: Float64Array, column: string, known: UsualValues[]): Steps<void> {
    const fitted = this.fitting ? undefined : known.find((usual) => usual.column === column);
    const usual: UsualValues = { column, low: Infinity, mean: 0, high: -Infinity, codes: [], ...fitted };
    const ordinary = new Uint8Array(values.length);
    const rowsOfCode = new Map<number, number[]>();
    // The first coordinate may be a longitude, where -99 and 99 are places.
    const least = column === this.rules.coordinates[0] ? 360 : 0;
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (isCode(value) && Math.abs(value) > least) {
        if (!rowsOfCode.get(value)?.push(row)) rowsOfCode.set(value, [row]);
      } else if (!Number.isNaN(value)) {
        ordinary[row] = 1;
        usual.low = Math.min(usual.low, value);
        usual.high = Math.max(usual.high, value);
      }
      if (pauseAfter(row)) yield;
    }
    if (this.fitting && usual.low <= usual.high) usual.mean = meanOf(values, (row) => ordinary[row] === 1);

    for (const [code, rows] of [...rowsOfCode].sort(([a], [b]) => a - b)) {
      const telling = rows.length > 1 || (code >= 999 && this.counted.includes(column));
      const plausible = !isEveryday(code) || (this.fitting && telling && usual.low <= usual.high);
      if (!usual.codes.includes(code) && !(plausible && isFarOutside(code, usual))) continue;
      for (const row of rows) values[row] = NaN;
      usual.codes = [...usual.codes, code];
      this.cautions.push({ kind: 'fillValue', column, value: code, rows });
    }
    if (this.fitting) known.push(usual);
  }
}
