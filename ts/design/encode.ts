// Turns a snapshot's cells into a design's numbers.
import { invalid } from '../base/checks';
import { LIMITS } from '../base/limits';
import { meanOf } from '../base/mean';
import type { Steps } from '../base/steps';
import { gather } from '../geometry/order';
import { codesOf, wordsAsLevels } from '../table/categories';
import { completeRows, numbersOf } from '../table/columns';
import { Dates } from '../table/date-columns';
import { FillValues } from '../table/fill-values';
import { dummies, learnLevels, tooManyTerms, unseenIn } from '../table/levels';
import { TIME } from '../table/names';
import { badCell, type Cells } from '../table/source';
import { countsOf, sizesOf } from './counts';
import { type Axis, type Design, type Encoding, type Snapshot, termsOf } from './design';
import { checkGroupings, groupingsOf, learnGrouping, levelCodes } from './groupings';
import type { Options } from './options';
import { settleSpace } from './space';

function checkTerms(encoding: Encoding): void {
  const terms = termsOf(encoding);
  const varying = terms.filter(({ global }) => !global).length;
  if (terms.length > LIMITS.terms) throw tooManyTerms(terms.length, 'terms');
  if (varying > LIMITS.varyingTerms) throw tooManyTerms(varying, 'varyingTerms', " List some of them in 'global'.");
  checkGroupings(encoding, varying);
  const clash = terms.find(({ name }, i) => terms.findIndex((term) => term.name === name) < i);
  if (clash) throw invalid('covariates', 'terms with distinct names', clash.name);
}

/** Measures the centred covariates from their means, which a fit first learns from its rows of positive weight. */
function center({ covariates }: Encoding, columns: Float64Array[], outcomes: Float64Array[]): void {
  const weights = outcomes.at(1);
  covariates.forEach((covariate, j) => {
    if (covariate.center === undefined) return;
    if (outcomes.length) covariate.center = meanOf(columns[j], (row) => !weights || weights[row] > 0);
    for (let row = 0; row < columns[j].length; row++) columns[j][row] -= covariate.center;
  });
}

/** A fit notes whether they are dates. Dates count in years, so against days or seconds they would be wrong in silence. */
function* timesOf(source: Cells, axis: Axis, fills: FillValues, dates: Dates, fitting: boolean): Steps<Float64Array> {
  const read = yield* dates.inYears(source, axis.name, fitting && axis.kind === 'time');
  const times = yield* numbersOf(read, axis.name, fills);
  if (read.cells === source.cells) return times;
  if (fitting) axis.dates = true;
  const first = times.findIndex((time) => !Number.isNaN(time));
  if (!axis.dates) throw badCell(source, first, 'a number, as in the fit');
  return times;
}

/** A fit's snapshot has outcomes, and teaches its encoding the levels, the means and the usual values. */
export function* encode(
  taken: Snapshot,
  { missing, dateOrder }: Pick<Options, 'missing' | 'dateOrder'>,
): Steps<Design> {
  const { encoding, axes, outcomes } = taken;
  const covariates = [...taken.covariates, ...(taken.groupings ?? [])];
  const groupings = groupingsOf(encoding);
  const named = [...encoding.covariates, ...groupings];
  const { counting } = encoding;
  const fitting = outcomes.length > 0;
  const fresh = fitting && !taken.kept;
  const values: Float64Array[] = [];
  const seen: string[][] = [];
  const fills = new FillValues(encoding, fitting, counting && [outcomes[0]?.column, counting.size]);
  const dates = new Dates(encoding, fresh, { order: dateOrder, isDeclared: (cell) => fills.isDeclared(cell) });
  const sizes = counting && taken.sizes && (yield* sizesOf(taken.sizes, counting, fills));
  for (const [j, source] of [...axes, ...outcomes].entries()) {
    if (counting && source === outcomes[0]) values.push(yield* countsOf(source, counting, fills, sizes));
    else {
      const name = encoding.coordinates[j] ?? source.column;
      // Eastings on a grid can look like months, as 200105 and 200205 do.
      const digits = fresh && j < axes.length && TIME.test(name);
      values.push(yield* numbersOf(yield* dates.inYears(source, name, digits), name, fills));
    }
  }
  for (const [j, source] of covariates.entries()) {
    const known = named[j].levels;
    if (known) {
      const isLevel = fitting ? wordsAsLevels(source, fills) : (word: string) => known.includes(word);
      const { levels, codes } = yield* codesOf(source, fills, isLevel);
      seen[j] = levels;
      values.push(codes);
      const unseen = fitting ? undefined : unseenIn(named[j].name, known, levels, codes);
      if (!unseen?.rows.length) continue;
      // Zones and groups have an effect for any new level. A category has none, so `dummies` refuses what is left.
      const dropped = j < encoding.covariates.length && missing === 'drop';
      if (dropped) for (const row of unseen.rows) codes[row] = NaN;
      fills.cautions.push({ kind: 'unseenLevels', ...unseen, dropped });
    } else {
      const advice = fitting ? " If it holds categories, list it in 'categorical'." : '';
      const { name } = named[j];
      values.push(yield* numbersOf(yield* dates.inYears(source, name), name, fills, advice));
    }
  }
  settleSpace(taken, values);
  const negative = outcomes.length > 1 ? values[3].findIndex((weight) => weight < 0) : -1;
  if (negative >= 0) throw badCell(outcomes[1], negative, 'a weight of at least 0');

  const times = encoding.axis && taken.times && (yield* timesOf(taken.times, encoding.axis, fills, dates, fresh));

  const sources = [...axes, ...outcomes, ...covariates, ...[taken.sizes, taken.times].flatMap((cells) => cells ?? [])];
  const rows = yield* completeRows(sources, [...values, ...[sizes, times].flatMap((column) => column ?? [])], missing);
  const [x, y, ...rest] = rows.length === values[0].length ? values : values.map((column) => gather(column, rows));
  const own = rest.slice(outcomes.length);
  const first = encoding.covariates.length;
  if (fitting) {
    groupings.forEach((grouping, g) => learnGrouping(grouping, seen[first + g], own[first + g]));
    encoding.covariates.forEach((covariate, j) => covariate.levels && learnLevels(covariate, seen[j], own[j]));
    checkTerms(encoding);
  }
  const observed = rest.slice(0, outcomes.length);
  center(encoding, own, fresh ? observed : []);
  const columns: Float64Array[] = [new Float64Array(rows.length).fill(1)];
  for (const [j, covariate] of encoding.covariates.entries()) {
    columns.push(...(covariate.levels ? yield* dummies(covariate, seen[j], own[j], rows) : [own[j]]));
  }
  const codes = groupings.map((grouping, g) => levelCodes(grouping, seen[first + g], own[first + g]));
  const zoneCodes = values[axes.length + outcomes.length + first];
  // A zone that is missing, or whose rows were all dropped, is one past the last.
  const adjoining =
    taken.adjoining &&
    Int32Array.from(levelCodes(groupings[0], seen[first], gather(zoneCodes, taken.adjoining)), (zone) =>
      zone < groupings[0].levels.length ? zone : groupings[0].levels.length,
    );
  const { cautions } = fills;
  const inputRows = values[0].length;
  return {
    inputRows,
    rows,
    x,
    y,
    columns,
    codes,
    adjoining,
    outcomes: observed,
    sizes: sizes && gather(sizes, rows),
    times: times && gather(times, rows),
    cautions,
  };
}
