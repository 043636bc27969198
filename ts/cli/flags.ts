// Turns the text of flags into values. Whether a value is allowed is for the library to say.
import { type Command, InvalidArgumentError } from 'commander';
import type { ByTerm } from '../base/types';
import type { ReadOptions } from '../io/source/options';
import { toNumber } from '../table/cells';

const SWITCH = /^--(refine|fields|standardize|adaptive|cycle)(?:=(true|false))?$/i;
const TRUTH = /^(true|false)$/i;

/** Rewrites `--refine false` as `--no-refine`. An optional value would take a file name that followed for its own. */
export function spellOutSwitches(words: readonly string[]): string[] {
  const spelled: string[] = [];
  for (let index = 0; index < words.length; index++) {
    const match = SWITCH.exec(words[index]);
    const value = match && (match[2] ?? (TRUTH.test(words[index + 1] ?? '') ? words[++index] : 'true'));
    spelled.push(value ? `--${value.toLowerCase() === 'false' ? 'no-' : ''}${match[1]}` : words[index]);
  }
  return spelled;
}

export function number(text: string): number {
  const value = toNumber(text);
  if (value === undefined || Number.isNaN(value)) throw new InvalidArgumentError('Expected a number.');
  return value;
}

/** A list separated by commas. Repeating the flag adds to it. */
export const names = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(',').flatMap((name) => name.trim() || []),
];

const NONE = /^\s*(none|\[\])\s*$/i;
const namesOrNone = (text: string, earlier?: string[]) => (NONE.test(text) ? [] : names(text, earlier));

/** An item of a list. The commas in a bound such as `250,000+` or `<1,000` are its own. */
const ITEM = /\s*(?:[<>≤≥]=?\s*\d{1,3}(?:,\d{3})+|\d{1,3}(?:,\d{3})+[+-])(?=\s*(?:,|$))|[^,]+/g;

/** The same, of numbers or text. `none` is the empty list. */
function cells(text: string, earlier: (number | string)[] = []): (number | string)[] {
  if (NONE.test(text)) return [];
  const items = (text.match(ITEM) ?? []).flatMap((item) => item.trim() || []);
  return [...earlier, ...items.map((item) => (Number.isFinite(toNumber(item)) ? Number(item) : item))];
}

function byTerm(text: string, earlier?: ByTerm): ByTerm {
  if (toNumber(text) !== undefined) return number(text);
  const pairs = names(text).map((pair) => {
    // The last sign, as a term's name may hold one too.
    const at = pair.lastIndexOf('=');
    if (at < 1) throw new InvalidArgumentError('Expected a number, or pairs such as intercept=0.1,temperature=0.2.');
    return [pair.slice(0, at).trim(), number(pair.slice(at + 1))] as const;
  });
  return { ...(typeof earlier === 'object' ? earlier : {}), ...Object.fromEntries(pairs) };
}

/** `depth=200,latitude=-60..60`. A colon also parts a range, except within a time of day. */
function selection(text: string, earlier: ReadOptions['select'] = {}): ReadOptions['select'] {
  const pairs = text.split(/,(?=[^,]*=)/).map((pair) => {
    const [, name, value = ''] = /^([^=]+)=(.+)$/.exec(pair) ?? [];
    const ends = value.split(/\d[T ]\d/.test(value) ? /\.\.|,/ : /\.\.|[,:]/).map((end) => end.trim());
    if (!ends.every(Boolean) || ends.length > 2) {
      throw new InvalidArgumentError('Expected a value or a range by name, such as depth=200,latitude=-60..60.');
    }
    const [low, high] = ends.map((end) => (Number.isFinite(Number(end)) ? Number(end) : end));
    return [name.trim(), ends.length > 1 ? ([low, high] as const) : low] as const;
  });
  return { ...earlier, ...Object.fromEntries(pairs) };
}

export const addReadFlags = (command: Command): Command =>
  command
    .optionsGroup('Reading:')
    .option('--encoding <name>', 'the encoding of text that is not UTF-8, such as windows-1252')
    .option('--decimal <mark>', "the decimal mark, '.' or ',', where the numbers leave it unclear")
    .option('--sheet <name>', "a workbook's sheet or a GIS file's layer, by name or by place from 1")
    .option('--flagged <what>', 'missing (default) or keep: values that a quality flag calls bad')
    .option('--meridian <degrees>', 'keep the nearest longitude of World Ocean Atlas files', number)
    .option('--variables <names>', 'the variables of a NetCDF file, or the bands of a GeoTIFF, to read', names)
    .option('--select <cuts>', 'the part of a grid to read, as in depth=200,latitude=-60..60', selection)
    .option('--join <file>', "take each row's geometry from this file of areas")
    .option('--on <column>', "the column of codes to join by, or the table's=the areas' where their names differ");

export const addOutputFlags = (command: Command): Command =>
  command
    .option('--out <file>', "the input with each row's results: .csv, .tsv, .geojson, .gpkg or .parquet; - to print")
    .option('--model <file>', 'save the model, for predict, refit and report')
    .option('--report <file>', 'write a page of maps')
    .option('--regions <file>', 'write each cluster as a polygon, in GeoJSON')
    .option('--segments <file>', 'write the borders as short lines with their support, in GeoJSON')
    .option('--fronts <file>', 'write the fronts as lines, the strongest first, in GeoJSON')
    .option('--json', 'print the summary as JSON')
    .option('--redis <url>', 'fit on the workers of a queue');

/** For rows that a saved model reads. */
export const addRowFlags = (command: Command): Command =>
  command
    .option('--missing <action>', 'error or drop, for a row with a missing value (default: as in the fit)')
    .option('--date-order <order>', 'dmy, mdy or ymd (default: what the dates settle, or as in the fit)')
    .option('--threads <count>', 'the most cores to use (default: all)', number);

export const addModelFlags = (command: Command): Command =>
  command
    .optionsGroup('Model:')
    .option('--response <column>', "the column to explain; 'log(price)' takes its logarithm")
    .option('--covariates <columns>', 'columns whose coefficients vary in space', names)
    .option('--coordinates <x,y>', 'the two coordinate columns; a file with a geometry needs none', names)
    .option('--space <kind>', 'plane, section (axes in different units) or lonlat (default: as declared or named)')
    .option(
      '--family <name>',
      'gaussian (default); poisson for counts; binomial for successes, shares or yes and no; tweedie for amounts with zeros',
    )
    .option('--exposure <column>', 'what a count or an amount is proportional to, such as a population')
    .option('--trials <column>', 'how many trials the successes are out of')
    .option('--categorical <columns>', 'columns to dummy-code', names)
    .option('--global <columns>', 'columns with one coefficient everywhere', names)
    .option('--zones <column>', "each row's known area, such as its state; tests whether the areas differ")
    .option('--groups <columns>', 'columns whose levels each shift the response, such as a vessel', names)
    .option(
      '--curves <columns>',
      'columns with one smooth effect everywhere, or none (default: where clear)',
      namesOrNone,
    )
    .option(
      '--shocks <columns>',
      'columns whose rows share an effect for each value, or none (default: where clear)',
      namesOrNone,
    )
    .option('--cycle', 'let the level go round with the year (default: where clear)')
    .option('--no-cycle', 'fit no such cycle')
    .option('--time <column>', 'numbers or dates; coefficients may change with it')
    .option('--depth <column>', 'the same, for depth or height')
    .option('--weights <column>', 'a column of precision weights')
    .option('--date-order <order>', 'dmy, mdy or ymd, where no date such as 01/02/2020 settles it')
    .option('--missing <action>', 'error (default) or drop, for a row with a missing value')
    .option(
      '--missing-values <list>',
      'numbers or text that mean missing, or none (default: codes such as -999)',
      cells,
    )
    .option('--outliers <action>', 'resist (default) or keep, for gross outliers')
    .option('--center <columns>', 'covariates to measure from their mean', names)
    .option('--options <file>', "a JSON object of the library's options; flags override it")
    .optionsGroup('Clusters and surfaces:')
    .option('--penalty <kind>', 'scad (default), mcp or lasso')
    .option('--gamma <number>', 'the concavity of SCAD or MCP', number)
    .option('--lambda <values>', 'the penalty on jumps: a number, or term=number,... (default: tuned)', byTerm)
    .option('--smoothing <values>', 'the penalty on roughness, in the same form (default: tuned)', byTerm)
    .option('--criterion <name>', 'what tuning minimises: bic or ebic for SCC; aicc or cv for GWR')
    .option('--refine', 'search for better clusters beyond the tree (default)')
    .option('--no-refine', "give the paper's estimator")
    .option('--fields', 'put a random field under each coefficient (default)')
    .option('--no-fields', 'leave the fields out')
    .option(
      '--resamples <count>',
      'searches for borders; 0 for one, without support (default: 2, and 2 more if they differ)',
      number,
    )
    .option('--min-cluster-rows <count>', 'the fewest rows in a cluster (default: 8)', number)
    .option('--max-clusters <count>', 'the most clusters in a term', number)
    .option('--standardize', 'make the result independent of units (default)')
    .option('--no-standardize', 'use the numbers as given')
    .option('--knots <count|file>', 'a count, or a CSV or JSON file of x,y pairs')
    .option('--graph <file>', 'the neighbours allowed: a .gal file, or CSV or JSON of i,j[,length] from row 0')
    .optionsGroup('GWR:')
    .option('--kernel <kind>', 'bisquare (default), gaussian or exponential')
    .option('--bandwidth <distance>', 'a fixed bandwidth; kilometres for lonlat', number)
    .option('--neighbors <count>', 'an adaptive bandwidth', number)
    .option('--adaptive', 'search for a count of neighbours (default)')
    .option('--no-adaptive', 'search for a fixed distance')
    .optionsGroup('Solver:')
    .option('--solver <kind>', 'condensed (default), or full, the slow reference')
    .option('--theta <number>', "ADMM's step", number)
    .option('--tolerance <number>', 'where ADMM stops; 0 runs exactly --max-iterations', number)
    .option('--max-iterations <count>', "the cap on ADMM's iterations", number)
    .option('--threads <count>', 'the most cores to use (default: all)', number)
    .option('--seed <number>', 'seeds all that is random (default: 1)', number);
