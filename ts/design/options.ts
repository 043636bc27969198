import type { Caution } from '../base/cautions';
import * as is from '../base/checks';
import { ScvcError } from '../base/errors';
import type { Criterion, Family, FitOptions, Method, Progress } from '../base/types';
import { cores } from '../runtime/machine';
import { DATE_ORDERS } from '../table/dates';
import { longitudeFirst } from './space';
import * as structured from './structured-options';

export const CHECKS = {
  response: is.name,
  covariates: is.names,
  coordinates: structured.coordinates,
  space: is.oneOf('plane', 'section', 'lonlat'),
  family: is.oneOf('gaussian', 'poisson', 'binomial', 'tweedie'),
  exposure: is.name,
  trials: is.name,
  method: is.oneOf('scvc', 'scc', 'scc-scad', 'pse', 'gwr'),
  penalty: is.oneOf('scad', 'mcp', 'lasso'),
  gamma: is.positive,
  lambda: structured.byTerm,
  smoothing: structured.byTerm,
  refine: is.flag,
  fields: is.flag,
  resamples: is.integer(0, 100),
  minClusterRows: is.integer(1),
  maxClusters: is.integer(1),
  outliers: is.oneOf('resist', 'keep'),
  standardize: is.flag,
  knots: structured.knots,
  graph: structured.graph,
  solver: is.oneOf('condensed', 'full'),
  theta: is.positive,
  tolerance: is.nonNegative,
  maxIterations: is.integer(1),
  threads: is.integer(1),
  seed: is.number('a whole number', Number.isSafeInteger),
  signal: is.that<AbortSignal>('an AbortSignal', (value) => {
    const signal = value as Partial<AbortSignal> | null;
    return typeof signal?.aborted === 'boolean' && typeof signal.addEventListener === 'function';
  }),
  onProgress: is.that<(progress: Progress) => void>('a function', (value) => typeof value === 'function'),
  categorical: is.names,
  global: is.names,
  zones: is.name,
  groups: is.names,
  curves: is.names,
  shocks: is.names,
  cycle: is.flag,
  time: is.name,
  depth: is.name,
  weights: is.name,
  missing: is.oneOf('error', 'drop'),
  missingValues: is.cells,
  dateOrder: is.oneOf(...DATE_ORDERS),
  center: is.names,
  criterion: is.oneOf('bic', 'ebic', 'aicc', 'cv'),
  kernel: is.oneOf('bisquare', 'gaussian', 'exponential'),
  bandwidth: is.positive,
  neighbors: is.integer(2),
  adaptive: is.flag,
} satisfies Record<keyof FitOptions, is.Check<unknown>>;

type Given = is.Checked<typeof CHECKS>;

/** The options that only some methods read. */
const READ_BY: Record<Method, (keyof FitOptions)[]> = {
  scvc: ['penalty', 'gamma', 'lambda', 'smoothing', 'knots', 'graph', 'solver', 'theta', 'tolerance', 'maxIterations'],
  scc: ['lambda', 'graph'],
  'scc-scad': ['gamma', 'lambda', 'graph'],
  pse: ['smoothing', 'knots'],
  gwr: ['kernel', 'bandwidth', 'neighbors', 'adaptive'],
};

const READ_BY_REFINEMENT = ['fields', 'resamples', 'minClusterRows', 'maxClusters', 'outliers'] as const;
/** These ask for what the other methods do anyway. */
const LEFT_OUT: unknown[] = [false, 0, 'keep'];

/** The default comes first. */
const CRITERIA: Record<Method, Criterion[]> = {
  scvc: ['bic'],
  scc: ['bic', 'ebic'],
  'scc-scad': ['bic', 'ebic'],
  pse: ['bic'],
  gwr: ['aicc', 'cv'],
};

/** Removes what the method does not read, and says so. */
function dropUnread(given: Given, method: Method): Caution[] {
  const unread = [...new Set(Object.values(READ_BY).flat())].filter((option) => !READ_BY[method].includes(option));
  if (method !== 'scvc' && given.refine) unread.push('refine');
  const unrefined = method === 'scvc' && given.refine === false;
  if (method !== 'scvc' || unrefined)
    unread.push(...READ_BY_REFINEMENT.filter((option) => !LEFT_OUT.includes(given[option])));
  else if ((given.family ?? 'gaussian') !== 'gaussian' && given.outliers === 'resist') unread.push('outliers');
  const ignored = unread.filter((option) => option in given);
  for (const option of ignored) delete given[option];
  if (ignored.length === 0) return [];
  return [{ kind: 'optionsIgnored', method, unrefined, options: ignored }];
}

/** The prox is a function only if the step θ outweighs the penalty's concavity. */
function checkConcavity({ method, penalty, gamma, theta }: Options): void {
  if (penalty === 'lasso') return;
  const least = penalty === 'scad' ? 2 : 1;
  if (penalty === 'scad' && method !== 'scvc' && gamma <= least)
    throw is.invalid('gamma', 'more than 2 for SCAD', gamma);
  if (gamma <= 1) throw is.invalid('gamma', 'more than 1', gamma);
  const [formula, product] =
    penalty === 'scad' ? ['(gamma - 1) × theta', (gamma - 1) * theta] : ['gamma × theta', gamma * theta];
  if (product > 1) return;
  throw new ScvcError(
    'INVALID_OPTION',
    `Options 'gamma' and 'theta': penalty '${penalty}' needs ${formula} > 1, but gamma is ${gamma} and theta is ${theta}.`,
  );
}

export const METHODS_OF: Record<Family, Method[]> = {
  gaussian: ['scvc', 'scc', 'scc-scad', 'pse', 'gwr'],
  poisson: ['scvc', 'pse', 'gwr'],
  binomial: ['scvc', 'pse', 'gwr'],
  tweedie: ['scvc', 'pse'],
};

/** The options that only the default method fits. Left out, they would give another model than the one asked for. */
export const DEFAULT_ONLY = ['zones', 'groups', 'curves', 'shocks', 'time', 'depth'] as const;

/** `owners` gives the families that each of some options goes with. */
export function requireFamily(family: Family, given: Record<string, unknown>, owners: Record<string, Family[]>): void {
  for (const [option, own] of Object.entries(owners)) {
    if (given[option] === undefined || own.includes(family)) continue;
    throw new ScvcError(
      'INVALID_OPTION',
      `Option '${option}' goes with family '${own.join("' or '")}', but the family is '${family}'.`,
    );
  }
}

function checkMethod(options: Options): void {
  const { family, method } = options;
  const unrefined = method === 'scvc' && !options.refine;
  const refusal = (reason: string) =>
    new ScvcError('INVALID_OPTION', `Method '${method}'${unrefined ? ' without refinement' : ''} ${reason}`);
  if (family !== 'gaussian' && (unrefined || !METHODS_OF[family].includes(method))) {
    const others = METHODS_OF[family].slice(1).map((other) => `'${other}'`);
    const able = method === 'gwr' ? 'cannot fit amounts' : 'fits only Gaussian responses';
    throw refusal(
      `${able}. For family '${family}', use ${['the default method', ...others.slice(0, -1)].join(', ')} or ${others.at(-1)}.`,
    );
  }
  const given = DEFAULT_ONLY.find((option) => options[option]?.length);
  if (given && (unrefined || method !== 'scvc')) throw refusal(`cannot fit '${given}'. Use the default method.`);
}

function withDefaults(given: Given, response: string, method: Method) {
  return {
    covariates: [] as string[],
    categorical: [] as string[],
    global: [] as string[],
    center: [] as string[],
    groups: [] as string[],
    curves: [] as string[],
    shocks: [] as string[],
    family: 'gaussian' as const,
    missing: 'error' as const,
    standardize: true,
    penalty: 'scad' as const,
    gamma: given.penalty === 'mcp' ? 3 : 3.7,
    solver: 'condensed' as const,
    theta: 1,
    tolerance: 1e-4,
    refine: true,
    fields: true,
    outliers: 'resist' as const,
    seed: 1,
    kernel: 'bisquare' as const,
    adaptive: given.bandwidth === undefined,
    criterion: CRITERIA[method][0],
    given: Object.keys(given) as (keyof FitOptions)[],
    ...given,
    response,
    method,
    threads: Math.min(given.threads ?? Infinity, cores()),
  };
}

export type Options = ReturnType<typeof withDefaults>;

export function resolveOptions(input: unknown): { options: Options; cautions: Caution[] } {
  const given = is.checkAll(CHECKS, input);
  const method = given.method ?? 'scvc';
  const cautions = dropUnread(given, method);
  longitudeFirst(given);
  const options = withDefaults(given, is.name(given.response, 'response'), method);
  is.oneOf(...CRITERIA[method])(options.criterion, 'criterion');
  checkConcavity(options);
  requireFamily(options.family, options, { exposure: ['poisson', 'tweedie'], trials: ['binomial'] });
  checkMethod(options);
  if (options.cycle && options.time === undefined)
    throw new ScvcError('INVALID_OPTION', "Option 'cycle' needs the column of 'time'.");
  for (const [first, second] of [
    ['bandwidth', 'neighbors'],
    ['time', 'depth'],
  ] as const) {
    if (options[first] === undefined || options[second] === undefined) continue;
    throw new ScvcError('INVALID_OPTION', `Options '${first}' and '${second}': expected one of them, but got both.`);
  }
  if (options.adaptive ? options.bandwidth !== undefined : options.neighbors !== undefined) {
    throw is.invalid('adaptive', "true with 'neighbors', and false with 'bandwidth'", options.adaptive);
  }
  return { options, cautions };
}
