import { ScvcError } from '../errors';
import { gather } from '../geometry/order';
import { LIMITS } from '../limits';
import { invalid } from '../options/checks';
import type { Options } from '../options/resolve';
import type { Steps } from '../scheduling/cooperate';
import type { Space } from '../types';
import { list, show } from '../wording';
import { badCell, checkLengths, codesOf, completeRows, numbersOf } from './columns';
import { type Cells, openTable, type Source } from './source';

export interface Covariate {
  name: string;
  global: boolean;
  /** If categorical. The first is the reference; each other one is a term. */
  levels?: string[];
}

/** How a table's columns become locations and terms: the same for fitting and predicting. */
export interface Encoding {
  space: Space;
  coordinates: [string, string];
  /** Whether the fit took its locations from GeoJSON's geometry. */
  fromGeometry: boolean;
  covariates: Covariate[];
}

/** The complete rows of a table, as numbers. */
export interface Design {
  inputRows: number;
  /** Where each row stood in the input. */
  rows: Int32Array;
  x: Float64Array;
  y: Float64Array;
  /** One for each of `termsOf`, the intercept's ones first. */
  columns: Float64Array[];
  /** For a fit: the response, then any weights. */
  outcomes: Float64Array[];
}

/** The copied cells that a design is made of. */
export interface Snapshot {
  encoding: Encoding;
  axes: Cells[];
  covariates: Cells[];
  outcomes: Cells[];
  /** Whether the user or the file named the space. */
  spaceGiven: boolean;
}

export function termsOf({ covariates }: Encoding): { name: string; global: boolean }[] {
  const terms = covariates.flatMap(({ name, global, levels }) =>
    levels ? levels.slice(1).map((level) => ({ name: `${name}[${level}]`, global })) : [{ name, global }],
  );
  return [{ name: 'intercept', global: false }, ...terms];
}

function snapshot(source: Source, encoding: Encoding, outcomes: Cells[], spaceGiven = true): Snapshot {
  const axes =
    encoding.fromGeometry && source.locations
      ? source.locations()
      : encoding.coordinates.map((name) => source.read(name, "'coordinates'"));
  const covariates = encoding.covariates.map(({ name }) => source.read(name, "'covariates'"));
  checkLengths([...outcomes, ...axes, ...covariates]);
  return { encoding, axes, covariates, outcomes, spaceGiven };
}

export const snapshotToPredict = (table: unknown, encoding: Encoding) => snapshot(openTable(table), encoding, []);

export function snapshotToFit(table: unknown, options: Options): Snapshot {
  const source = openTable(table);
  const [first, second] = options.coordinates ?? source.locations?.().map(({ column }) => column) ?? [];
  if (!second) throw invalid('coordinates', 'two column names', undefined);
  const repeated = options.covariates.find((name, i) => options.covariates.indexOf(name) < i);
  if (repeated) throw new ScvcError('COLLINEAR', `Option 'covariates' names ${show(repeated)} twice.`);
  const names = [...new Set([...options.covariates, ...options.categorical, ...options.global])];
  if (names.length >= LIMITS.terms) throw tooManyTerms(names.length + 1, 'terms');
  if (names.includes(options.response))
    throw invalid('covariates', 'columns other than the response', options.response);
  if (names.includes('intercept')) {
    throw invalid('covariates', 'other names, as the varying intercept is always added', 'intercept');
  }
  const encoding: Encoding = {
    space: options.space ?? 'plane',
    coordinates: [first, second],
    fromGeometry: !options.coordinates,
    covariates: names.map((name) => ({
      name,
      global: options.global.includes(name),
      ...(options.categorical.includes(name) && { levels: [] }),
    })),
  };
  const outcomes = [source.read(options.response, "'response'")];
  if (options.weights !== undefined) outcomes.push(source.read(options.weights, "'weights'"));
  return snapshot(source, encoding, outcomes, options.space !== undefined);
}

function tooManyTerms(count: number, limit: 'terms' | 'varyingTerms', advice = ''): ScvcError {
  const what = limit === 'terms' ? 'terms' : 'varying terms';
  return new ScvcError('LIMIT_EXCEEDED', `The model has ${count} ${what}, but the limit is ${LIMITS[limit]}.${advice}`);
}

/** Sets a covariate's levels to those that occur, in numerical order if all are numbers. */
function learnLevels(covariate: Covariate, seen: string[], codes: Float64Array): void {
  const levels = [...new Set(codes)].map((code) => seen[code]);
  if (levels.length > LIMITS.terms) {
    throw tooManyTerms(levels.length, 'terms', ` Column ${show(covariate.name)} has that many levels.`);
  }
  if (levels.length === 1) {
    throw new ScvcError(
      'COLLINEAR',
      `Column ${show(covariate.name)} is constant: its only level is ${show(levels[0])}.`,
    );
  }
  levels.sort();
  covariate.levels = levels.some((level) => isNaN(Number(level)))
    ? levels
    : levels.sort((a, b) => Number(a) - Number(b));
}

function* dummies({ name, levels = [] }: Covariate, seen: string[], codes: Float64Array, rows: Int32Array) {
  // One file's '1.0' or '01' is another's 1.
  const sameNumber = (level: string) => levels.findIndex((known) => Number(known) === Number(level));
  const position = seen.map((level) => (levels.includes(level) ? levels.indexOf(level) : sameNumber(level)));
  const unseen = codes.findIndex((code) => position[code] < 0);
  if (unseen >= 0) {
    throw new ScvcError(
      'UNKNOWN_LEVEL',
      `Column ${show(name)}, row ${rows[unseen]}: the level ${show(seen[codes[unseen]])} was not in the fitted data, ` +
        `which had ${list(levels.map(show), 10)}.`,
    );
  }
  const columns: Float64Array[] = [];
  for (let level = 1; level < levels.length; level++) {
    columns.push(codes.map((code) => Number(position[code] === level)));
    yield;
  }
  return columns;
}

function checkTerms(encoding: Encoding): void {
  const terms = termsOf(encoding);
  const varying = terms.filter(({ global }) => !global).length;
  if (terms.length > LIMITS.terms) throw tooManyTerms(terms.length, 'terms');
  if (varying > LIMITS.varyingTerms) throw tooManyTerms(varying, 'varyingTerms', " List some of them in 'global'.");
  const clash = terms.find(({ name }, i) => terms.findIndex((term) => term.name === name) < i);
  if (clash) throw invalid('covariates', 'terms with distinct names', clash.name);
}

/** A fit's snapshot has outcomes, and teaches its encoding the levels. */
export function* encode({ encoding, axes, covariates, outcomes }: Snapshot, missing: 'error' | 'drop'): Steps<Design> {
  const fitting = outcomes.length > 0;
  const values: Float64Array[] = [];
  const seen: string[][] = [];
  for (const source of [...axes, ...outcomes]) values.push(yield* numbersOf(source));
  for (const [j, source] of covariates.entries()) {
    if (encoding.covariates[j].levels) {
      const { levels, codes } = yield* codesOf(source);
      seen[j] = levels;
      values.push(codes);
    } else {
      values.push(yield* numbersOf(source, fitting ? " If it holds categories, list it in 'categorical'." : ''));
    }
  }
  const beyond = encoding.space === 'lonlat' ? values[1].findIndex((latitude) => Math.abs(latitude) > 90) : -1;
  if (beyond >= 0) throw badCell(axes[1], beyond, 'a latitude from -90 to 90', ' Longitude comes first, in degrees.');
  const around = encoding.space === 'lonlat' ? values[0].findIndex((longitude) => Math.abs(longitude) > 720) : -1;
  if (around >= 0) throw badCell(axes[0], around, 'a longitude in degrees');
  const negative = outcomes.length > 1 ? values[3].findIndex((weight) => weight < 0) : -1;
  if (negative >= 0) throw badCell(outcomes[1], negative, 'a weight of at least 0');

  const rows = yield* completeRows([...axes, ...outcomes, ...covariates], values, missing);
  const [x, y, ...rest] = rows.length === values[0].length ? values : values.map((column) => gather(column, rows));
  const own = rest.slice(outcomes.length);
  if (fitting) {
    encoding.covariates.forEach((covariate, j) => covariate.levels && learnLevels(covariate, seen[j], own[j]));
    checkTerms(encoding);
  }
  const columns: Float64Array[] = [new Float64Array(rows.length).fill(1)];
  for (const [j, covariate] of encoding.covariates.entries()) {
    columns.push(...(covariate.levels ? yield* dummies(covariate, seen[j], own[j], rows) : [own[j]]));
  }
  return { inputRows: values[0].length, rows, x, y, columns, outcomes: rest.slice(0, outcomes.length) };
}
