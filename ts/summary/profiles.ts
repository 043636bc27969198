// What a program needs beside the summary's facts: the columns to predict from, and what sets each cluster apart.
import type { FitRecord } from '../model/record';
import type { ModelState } from '../model/state';
import { workingColumns } from '../model/terms';
import { type ClusterDescription, describe, type Description, type TermDescription } from './describe';

/** A column that a prediction reads. */
export interface InputDescription {
  name: string;
  role: 'coordinate' | 'covariate' | 'zones' | 'group' | 'time' | 'depth' | 'exposure' | 'trials' | 'weights';
  kind: 'number' | 'date' | 'level';
  required: boolean;
  /** Those that were fitted. Zones and groups take others too. */
  levels?: string[];
  /** Of the fitted values, for a covariate that is used as it is. */
  range?: [number, number];
}

export interface ClusterProfile extends ClusterDescription {
  /** Over its rows. Only the default fit keeps the covariates. */
  means: { response: number; covariates?: Record<string, number>; coefficients: Record<string, number> };
}

export interface ModelDescription extends Omit<Description, 'terms'> {
  inputs: InputDescription[];
  terms: (Omit<TermDescription, 'clusters'> & { clusters?: ClusterProfile[] })[];
}

/** The terms but for the intercept, each with its way from a working value to the user's. */
function covariatesOf(state: ModelState) {
  const { scales, origins } = state.scaling;
  return workingColumns(state)
    .terms.slice(1)
    .map(({ name, column }) => {
      const center = state.encoding.covariates.find((covariate) => covariate.name === name)?.center ?? 0;
      return { name, column, restore: (value: number) => center + (origins?.[column] ?? 0) + scales[column] * value };
    });
}

function inputsOf(state: ModelState): InputDescription[] {
  const { coordinates, covariates, zones, groups = [], axis, counting, dates = [] } = state.encoding;
  const input = (name: string, role: InputDescription['role'], levels?: string[]): InputDescription => {
    const dated = dates.some(({ column }) => column === name) || (axis?.name === name && axis.dates);
    const required = role !== 'trials' && role !== 'weights';
    return { name, role, kind: levels ? 'level' : dated ? 'date' : 'number', required, levels };
  };
  const terms = covariatesOf(state);
  const rangeOf = (name: string) => {
    const term = terms.find((each) => each.name === name);
    return term && (state.ranges?.[term.column].map(term.restore) as [number, number] | undefined);
  };
  const weights = state.weightUnit === undefined ? undefined : state.facts.weights;
  const all = [
    ...coordinates.map((name) => input(name, 'coordinate')),
    ...covariates.flatMap(({ name, levels, columns }) =>
      columns ? [] : { ...input(name, 'covariate', levels), range: rangeOf(name) },
    ),
    ...covariates.flatMap(({ columns = [] }) => columns.map((name) => input(name, 'covariate'))),
    ...(zones ? [input(zones.name, 'zones', zones.levels)] : []),
    ...groups.map(({ name, levels }) => input(name, 'group', levels)),
    ...(axis ? [input(axis.name, axis.kind)] : []),
    ...(counting?.size === undefined
      ? []
      : [input(counting.size, counting.family === 'binomial' ? 'trials' : 'exposure')]),
    ...(weights === undefined ? [] : [input(weights, 'weights')]),
  ];
  return all.filter(({ name }, i) => all.findIndex((each) => each.name === name) === i);
}

/** By cluster, the mean of a value over the rows. */
function meansBy(clusters: Int32Array, count: number, valueAt: (row: number) => number): Float64Array {
  const [sums, rows] = [new Float64Array(count), new Float64Array(count)];
  clusters.forEach((cluster, row) => {
    if (cluster < 0) return;
    sums[cluster] += valueAt(row);
    rows[cluster]++;
  });
  return sums.map((total, cluster) => total / rows[cluster]);
}

function covariateMeans(state: ModelState, term: number, count: number) {
  const { extension } = state;
  if (extension.kind !== 'kriged') return undefined;
  const { rowStart, values, weights } = extension.rows;
  const clusters = new Int32Array(weights.length);
  extension.labels[workingColumns(state).terms[term].column].forEach((label, site) =>
    clusters.fill(label, rowStart[site], rowStart[site + 1]),
  );
  const width = values.length / weights.length;
  return covariatesOf(state).map(
    ({ name, column, restore }) =>
      [name, meansBy(clusters, count, (r) => values[r * width + column]).map(restore)] as const,
  );
}

function profiled(
  state: ModelState,
  record: FitRecord,
  described: ClusterDescription[],
  term: number,
): ClusterProfile[] {
  const { clusters, clusterCount = 0 } = record.terms[term];
  const over = (valueAt: (row: number) => number) => meansBy(clusters!, clusterCount, valueAt);
  const response = over((row) => record.fitted[row] + record.residuals[row]);
  const coefficients = record.terms.map(({ name, coefficients }) => [name, over((row) => coefficients[row])] as const);
  const covariates = covariateMeans(state, term, clusterCount);
  return described.map((each) => {
    const own = (all: typeof coefficients) =>
      Object.fromEntries(all.map(([name, means]) => [name, means[each.cluster]]));
    const means = {
      response: response[each.cluster],
      covariates: covariates && own(covariates),
      coefficients: own(coefficients),
    };
    return { ...each, means };
  });
}

/** Through JSON, so that it shares nothing with the model, and is just what the command prints. */
export function describeModel(state: ModelState, record: FitRecord): ModelDescription {
  const described = describe(record);
  const terms = described.terms.map((term, k) => ({
    ...term,
    clusters: term.clusters && profiled(state, record, term.clusters, k),
  }));
  return JSON.parse(JSON.stringify({ ...described, terms, inputs: inputsOf(state) })) as ModelDescription;
}
