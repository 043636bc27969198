import { basename } from 'node:path';
import { compare, type Contender, type Stage } from '../outputs/comparison/compare';
import { BLOCKS_PER_FOLD, FOLDS } from '../outputs/comparison/cross-validate';
import { ScvcError } from '../base/errors';
import { tableOf } from '../io/columns/dataset';
import { figure, fixed, printable } from '../base/figures';
import { tabulate } from '../base/tabulate';
import { METHOD_TITLES } from '../summary/summary';
import * as is from '../base/checks';
import { CHECKS, DEFAULT_ONLY, METHODS_OF } from '../design/options';
import type { FitOptions, Method } from '../base/types';
import { readJob, readOptionsFile, type ModelFlags } from './inputs';
import { withFitter } from './queue';
import { complain, print, withProgress } from './terminal';

const METHODS = Object.keys(METHOD_TITLES) as Method[];
const checkFolds = is.number(
  '0, or a whole number from 2 to 1000',
  (n) => Number.isInteger(n) && (n === 0 || (n >= 2 && n <= 1000)),
);
const checkCount = is.number('a whole number from 1', (n) => Number.isInteger(n) && n >= 1);

const FOLD_TITLES: Record<Stage, string> = {
  random: 'On random folds',
  blocks: 'On blocks',
  latest: 'On the latest times',
};
/** In standard errors. */
const CLEAR = 2;

interface Flags extends ModelFlags {
  methods?: string[];
  folds?: number;
  blocks?: boolean;
  blocksPerFold?: number;
  latest?: number;
  against?: string;
  json?: boolean;
  redis?: string;
}

const percent = (share?: number) => (Number.isFinite(share) ? `${fixed(100 * share!, 1)}%` : '-');

function comparisonTable(results: Contender[], folds: number, labels: string[]): string[] {
  const measure = results.some(({ meanDeviance }) => meanDeviance !== undefined) ? 'deviance' : 'RMSE';
  return tabulate(
    [
      'method',
      'BIC',
      'df',
      'clusters',
      measure,
      `${folds}-fold ${measure}`,
      'seconds',
      'coverage',
      `block ${measure}`,
      'block coverage',
      `latest ${measure}`,
      'latest coverage',
    ],
    results.map(({ bic, df, clusters, rmse, crossValidatedRmse, seconds, error, ...rest }, at) => [
      labels[at] + (error ? ' (failed)' : ''),
      fixed(bic, 1),
      fixed(df, 1),
      clusters ? Object.values(clusters).join(', ') : '-',
      figure(rmse ?? rest.meanDeviance),
      figure(crossValidatedRmse ?? rest.crossValidatedDeviance),
      fixed(seconds, 2),
      percent(rest.coverage),
      figure(rest.blockRmse ?? rest.blockDeviance),
      percent(rest.blockCoverage),
      figure(rest.latestRmse ?? rest.latestDeviance),
      percent(rest.latestCoverage),
    ]),
  );
}

function verdicts({ differences = {} }: Contender, label: string): string[] {
  return Object.entries(differences).map(([stage, { difference, standardError }]) => {
    const verdict =
      Math.abs(difference) <= CLEAR * standardError
        ? 'no clear difference'
        : `clearly ${difference < 0 ? 'better' : 'worse'}`;
    const change = `${difference > 0 ? '+' : ''}${figure(difference, 3)} ± ${figure(standardError, 2)}`;
    return `${FOLD_TITLES[stage as Stage]}, ${label} changes the error by ${change}: ${verdict}.`;
  });
}

/** The file's options replace those of their names, and a null takes one away. */
function overridden(options: FitOptions, changes: Partial<FitOptions>): FitOptions {
  const entries: [string, unknown][] = Object.entries({ ...options, ...changes });
  return Object.fromEntries(entries.filter(([, value]) => value !== null)) as unknown as FitOptions;
}

export async function run(paths: string[], given: Flags): Promise<void> {
  const {
    methods: chosen = [],
    folds = FOLDS,
    latest,
    json,
    against: path,
    redis,
    blocks,
    blocksPerFold = blocks ? BLOCKS_PER_FOLD : undefined,
    ...flags
  } = given;
  const named = [...new Set(chosen)].map((name) => is.oneOf(...METHODS)(name, 'methods'));
  checkFolds(folds, 'folds');
  if (blocksPerFold !== undefined) checkCount(blocksPerFold, 'blocks-per-fold');
  if (blocksPerFold && !folds) throw new ScvcError('INVALID_OPTION', 'Blocks need folds, but --folds is 0.');
  if (path !== undefined && named.length > 1)
    throw new ScvcError('INVALID_OPTION', '--against compares two specifications, so --methods can name only one.');
  if (path !== undefined && !folds && latest === undefined)
    throw new ScvcError('INVALID_OPTION', '--against needs folds, but --folds is 0.');
  const changes = path === undefined ? undefined : await readOptionsFile(path);
  const { input, options } = await readJob(paths, flags, changes);
  if (changes && named.length) options.method = named[0];
  const against = changes && overridden(options, changes);
  if (latest !== undefined && checkCount(latest, 'latest') && options.time === undefined)
    throw new ScvcError('INVALID_OPTION', '--latest needs the column of times, in --time.');
  const ofFamily = METHODS_OF[CHECKS.family(options.family ?? 'gaussian', 'family')];
  const withEffects = DEFAULT_ONLY.some((option) => options[option]?.length);
  const methods: Method[] = named.length ? named : withEffects ? ['scvc'] : ofFamily;
  const results = await withFitter(redis, (fit) =>
    withProgress((onProgress) =>
      compare(tableOf(input), options, { methods, against, folds, blocksPerFold, latest, onProgress, fit }),
    ),
  );
  if (results.some(({ error }) => error)) process.exitCode = 1;
  const labels = results.map(({ method }, at) => (path !== undefined && at > 0 ? basename(path) : method));
  const conclusion = against ? ['', ...verdicts(results[1], labels[1])] : [];
  await print(
    json
      ? JSON.stringify({ folds, blocksPerFold, latest, methods: results }, null, 2)
      : [...comparisonTable(results, folds, labels), ...conclusion].map(printable).join('\n'),
  );
  for (const [at, { warnings, error }] of results.entries()) {
    for (const { message } of warnings) complain('warning', `${labels[at]}: ${message}`);
    if (error) complain('error', `${labels[at]}: ${error.message}`);
  }
}
