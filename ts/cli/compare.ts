import type { Command } from 'commander';
import { compare, type Contender } from '../outputs/comparison/compare';
import { ScvcError } from '../base/errors';
import { tableOf } from '../io/columns/dataset';
import { figure, fixed } from '../base/figures';
import { tabulate } from '../base/tabulate';
import { METHOD_TITLES } from '../summary/summary';
import * as is from '../base/checks';
import { CHECKS, DEFAULT_ONLY, METHODS_OF } from '../design/options';
import type { Method } from '../base/types';
import { addModelFlags, addReadFlags, names, number } from './flags';
import { readJob, type ModelFlags } from './inputs';
import { withFitter } from './queue';
import { complain, print, withProgress } from './terminal';

const METHODS = Object.keys(METHOD_TITLES) as Method[];
const checkFolds = is.number(
  '0, or a whole number from 2 to 1000',
  (n) => Number.isInteger(n) && (n === 0 || (n >= 2 && n <= 1000)),
);
const checkCount = is.number('a whole number from 1', (n) => Number.isInteger(n) && n >= 1);

/** Several blocks spread a fold over the map, so that no fit loses a whole side of it; few keep each block wide. */
const BLOCKS_PER_FOLD = 4;

interface Flags extends ModelFlags {
  methods?: string[];
  folds: number;
  blocks?: boolean;
  blocksPerFold?: number;
  latest?: number;
  json?: boolean;
  redis?: string;
}

const percent = (share?: number) => (Number.isFinite(share) ? `${fixed(100 * share!, 1)}%` : '-');

function comparisonTable(results: Contender[], folds: number): string[] {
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
    results.map(({ method, bic, df, clusters, rmse, crossValidatedRmse, seconds, error, ...rest }) => [
      method + (error ? ' (failed)' : ''),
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

async function run(paths: string[], given: Flags): Promise<void> {
  const {
    methods: chosen = [],
    folds,
    latest,
    json,
    redis,
    blocks,
    blocksPerFold = blocks ? BLOCKS_PER_FOLD : undefined,
    ...flags
  } = given;
  const named = [...new Set(chosen)].map((name) => is.oneOf(...METHODS)(name, 'methods'));
  checkFolds(folds, 'folds');
  if (blocksPerFold !== undefined) checkCount(blocksPerFold, 'blocks-per-fold');
  if (blocksPerFold && !folds) throw new ScvcError('INVALID_OPTION', 'Blocks need folds, but --folds is 0.');
  const { input, options } = await readJob(paths, flags);
  if (latest !== undefined && checkCount(latest, 'latest') && options.time === undefined)
    throw new ScvcError('INVALID_OPTION', '--latest needs the column of times, in --time.');
  const ofFamily = METHODS_OF[CHECKS.family(options.family ?? 'gaussian', 'family')];
  const withEffects = DEFAULT_ONLY.some((option) => options[option]?.length);
  const methods: Method[] = named.length ? named : withEffects ? ['scvc'] : ofFamily;
  const results = await withFitter(redis, (fit) =>
    withProgress((onProgress) =>
      compare(tableOf(input), options, { methods, folds, blocksPerFold, latest, onProgress, fit }),
    ),
  );
  if (results.some(({ error }) => error)) process.exitCode = 1;
  await print(
    json
      ? JSON.stringify({ folds, blocksPerFold, latest, methods: results }, null, 2)
      : comparisonTable(results, folds).join('\n'),
  );
  for (const { method, warnings, error } of results) {
    for (const { message } of warnings) complain('warning', `${method}: ${message}`);
    if (error) complain('error', `${method}: ${error.message}`);
  }
}

export function addCompare(program: Command): void {
  const command = program
    .command('compare')
    .description('fit several methods to one table, and cross-validate them')
    .argument('<file...>', 'a table, as for fit')
    .option('--methods <names>', `any of ${METHODS.join(', ')} (default: all that fit the model)`, names)
    .option('--folds <count>', 'the folds of cross-validation; 0 skips it', number, 5)
    .option('--blocks', 'also cross-validate on spatial blocks, which tests prediction far from the data')
    .option(
      '--blocks-per-fold <count>',
      `fewer make larger blocks; implies --blocks (default: ${BLOCKS_PER_FOLD})`,
      number,
    )
    .option('--latest <count>', 'with --time, also predict so many of the latest times from the earlier ones', number)
    .option('--json', 'print the comparison as JSON')
    .option('--redis <url>', 'fit on the workers of a queue')
    .action(run);
  addReadFlags(addModelFlags(command));
}
