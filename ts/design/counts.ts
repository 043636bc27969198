// Reads a response of counts or of two values, and the column of its exposure or trials.
import type { Caution } from '../base/cautions';
import { invalid } from '../base/checks';
import type { Steps } from '../base/steps';
import { list, show } from '../base/wording';
import { range } from '../geometry/frame';
import type { FamilyName } from '../native/operations';
import { codesOf } from '../table/categories';
import { isMissing, toNumber } from '../table/cells';
import { numbersOf } from '../table/columns';
import type { FillValues } from '../table/fill-values';
import { isMark } from '../table/marks';
import { badCell, type Cells, isExpression } from '../table/source';
import type { Options } from './options';

/** What a response that is not Gaussian counts. */
export interface Counting {
  family: FamilyName;
  /** The column of the exposure, or of the trials. */
  size?: string;
  /** Of a response with two values other than 0 and 1: the one that counts as 1. */
  success?: string;
  /** Of shares without trials. A share under `least` is written as 0, and one over `most` as 1. */
  shares?: { least: number; most: number };
}

const YES = /^(y|yes|t|true|present|presence|success|positive)$/;
const NO = /^(n|no|f|false|absent|absence|failure|negative)$/;

export const sizeOption = ({ family }: Counting) => (family === 'binomial' ? 'trials' : 'exposure');

export function countingOf({ family, exposure, trials }: Options): Counting | undefined {
  return family === 'gaussian' ? undefined : { family, size: exposure ?? trials };
}

export function refuseExpression(source: Cells, option: string, name: string): void {
  if (isExpression(source)) throw invalid(option, 'the column itself, as the family has its own link', name);
}

/** Throws at the first value that is there and fails the test. */
function check(
  source: Cells,
  values: Float64Array,
  holds: (value: number, row: number) => boolean,
  expected: (row: number) => string,
  advice?: string,
): void {
  const row = values.findIndex((value, at) => !Number.isNaN(value) && !holds(value, at));
  if (row >= 0) throw badCell(source, row, expected(row), advice);
}

export function* sizesOf(source: Cells, counting: Counting, fills: FillValues): Steps<Float64Array> {
  const sizes = yield* numbersOf(source, counting.size ?? source.column, fills);
  const exposed = counting.family !== 'binomial';
  const holds = (size: number) => size > 0 && (exposed || Number.isInteger(size));
  check(source, sizes, holds, () => (exposed ? 'a positive exposure' : 'a whole number of trials, at least 1'));
  return sizes;
}

/** Records the success in `counting`, and returns the warning that says so. */
function recordSuccess(source: Cells, counting: Counting, success: string, failure: string): Caution {
  counting.success = success;
  return { kind: 'successAssumed', column: source.column, success, failure };
}

/** Words such as yes and no mean what they say. Of any other two, the later in the alphabet is the success, as in R. */
function* fromWords(source: Cells, counting: Counting, fills: FillValues): Steps<Float64Array> {
  const { levels, codes } = yield* codesOf(source, fills);
  const words = levels.map((level) => level.toLowerCase());
  const tally = new Map<string, number>();
  for (const code of codes) if (code >= 0) tally.set(words[code], (tally.get(words[code]) ?? 0) + 1);
  const pair = [...tally].sort((a, b) => b[1] - a[1]).flatMap(([word], rank) => (rank < 2 ? [word] : []));
  const spelled = (word: string) => levels.filter((_, code) => words[code] === word).sort()[0];
  const expected = () => `one of two values, such as ${list(pair.map(spelled).map(show))}`;
  check(source, codes, (code) => pair.includes(words[code]), expected);

  const rank = (word: string) => Number(YES.test(word)) - Number(NO.test(word));
  const [success, failure] = pair.sort((a, b) => rank(b) - rank(a) || (a < b ? 1 : -1));
  if (pair.length === 1) {
    check(
      source,
      codes,
      () => rank(success) !== 0,
      () => '0 or 1, as the column has no second value',
    );
    return codes.map((code) => (code >= 0 ? Number(rank(success) > 0) : NaN));
  }
  const warning = recordSuccess(source, counting, spelled(success), spelled(failure));
  if (rank(success) === rank(failure)) fills.cautions.push(warning);
  return codes.map((code) => (code >= 0 ? Number(words[code] === success) : NaN));
}

function recordShares(source: Cells, counting: Counting, values: Float64Array): void {
  const advice = " Divide percentages by 100. For successes out of several, name the column of 'trials'.";
  check(
    source,
    values,
    (value) => value >= 0 && value <= 1,
    () => '0 or 1, or a share between them',
    advice,
  );
  const between = values.filter((value) => value > 0 && value < 1);
  if (!between.length) return;
  const [least, most] = range(between);
  counting.shares = { least: values.includes(0) ? least : 0, most: values.includes(1) ? most : 1 };
}

/** Of two whole numbers other than 0 and 1, such as 1 and 2, the greater is the success. */
function* fromTwoValues(source: Cells, counting: Counting, fills: FillValues): Steps<Float64Array> {
  const isValue = (cell: unknown) => !isMissing(cell) && !isMark(String(cell).trim()) && !fills.isDeclared(cell);
  const first: unknown = Array.prototype.find.call(source.cells, isValue);
  if (toNumber(first) === undefined) return yield* fromWords(source, counting, fills);
  const values = yield* numbersOf(source, source.column, fills);
  const isBit = (value: number) => value === 0 || value === 1;
  const distinct = [...new Set(values)].filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
  if (distinct.length === 2 && distinct.every(Number.isInteger) && !distinct.every(isBit)) {
    fills.cautions.push(recordSuccess(source, counting, String(distinct[1]), String(distinct[0])));
    return values.map((value) => (Number.isNaN(value) ? NaN : Number(value === distinct[1])));
  }
  recordShares(source, counting, values);
  return values;
}

/** The counts, with NaN where they are missing. It teaches `counting` which value is the success. */
export function* countsOf(source: Cells, counting: Counting, fills: FillValues, sizes?: Float64Array) {
  const binomial = counting.family === 'binomial';
  if (binomial && !sizes) return yield* fromTwoValues(source, counting, fills);
  const counts = yield* numbersOf(source, source.column, fills);
  if (counting.family === 'tweedie') {
    check(
      source,
      counts,
      (amount) => amount >= 0,
      () => 'an amount of at least 0',
    );
    return counts;
  }
  const expected = () => 'a count: a whole number of at least 0';
  check(source, counts, (count) => count >= 0, expected);
  const advice = binomial
    ? " Give the successes, or else leave out 'trials'."
    : " For a rate, give the count and its 'exposure'.";
  check(source, counts, Number.isInteger, expected, advice);
  if (binomial && sizes) {
    const most = (row: number) => `no more successes than the ${sizes[row]} trials`;
    check(source, counts, (count, row) => !(count > sizes[row]), most);
  }
  return counts;
}
