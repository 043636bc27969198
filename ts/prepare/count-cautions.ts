// Counts that say too little, and responses that look like counts.
import type { Caution } from '../base/cautions';
import type { Steps } from '../base/steps';
import { familyOf } from '../families/family';
import { type GlmResponse, rarerOutcomes, totalsOf } from '../families/glm-response';
import { adjacencyOf } from '../geometry/adjacency';
import type { Prepared, Rows } from './prepared';
import { moments } from './standardize';

/** The usual rule for a regression on rare events. */
const EVENTS_PER_TERM = 10;
/** A region is reported if chance would leave one so empty, anywhere on the map, with a probability of e to minus this. */
const LEAST_SURPRISE = 6;
/** Zeros come in clumps more often than any model says, so no row counts for more. */
const MOST_ROW_SURPRISE = 1;
/** How many of the sites farthest from any event are tried as a region's middle. */
const MIDDLES = 16;
/** Shares whose mean lies within so many standard deviations of 0 or 1 would get intervals past it. */
const NEAR_AN_END = 3;
/** Tweedie's amounts with this share of zeros have a standard deviation of at least this share of their mean. */
const NOTABLE_ZEROS = 0.05;
const LEAST_SKEWED_SPREAD = 0.6;

/** Each site's steps to the nearest of `from`, as far as `most`, and the sites in that order. */
function spread({ start, neighbor }: ReturnType<typeof adjacencyOf>, from: number[], most = Infinity) {
  const steps = new Int32Array(start.length - 1).fill(-1);
  const reached = [...from];
  for (const site of from) steps[site] = 0;
  for (const site of reached) {
    for (let a = start[site]; a < start[site + 1] && steps[site] < most; a++) {
      if (steps[neighbor[a]] >= 0) continue;
      steps[neighbor[a]] = steps[site] + 1;
      reached.push(neighbor[a]);
    }
  }
  return { steps, reached };
}

/** The sorted rows of the disc of sites in which every rate is `end`, and least as the global fit expects. */
function emptyRegion(glm: GlmResponse, baseline: Float64Array, { rowStart, pairs }: Rows, end: number): number[] {
  const { rates, sizes, weights } = glm;
  const rowsAt = (site: number) =>
    Array.from({ length: rowStart[site + 1] - rowStart[site] }, (_, i) => rowStart[site] + i).filter((r) => weights[r]);
  const others: number[] = [];
  let [rows, atEnd] = [0, 0];
  for (let r = 0, site = 0; r < rates.length; r++) {
    if (r === rowStart[site + 1]) site++;
    if (weights[r] === 0) continue;
    rows++;
    if (rates[r] === end) atEnd++;
    else if (others.at(-1) !== site) others.push(site);
  }
  if (atEnd === 0) return [];
  // Half a row's deviance at an end of the range is minus the logarithm of its probability.
  const most = Math.min(MOST_ROW_SURPRISE, Math.log(rows / atEnd));
  const { deviance, mean, mass } = familyOf(glm);
  const masses = mass(sizes);
  const deviances = deviance(new Float64Array(rates.length).fill(end), mean(baseline));
  const surpriseOf = (r: number) => Math.min(most, (masses[r] * deviances[r]) / 2);
  const adjacency = adjacencyOf(pairs, rowStart.length - 1);
  const { steps, reached } = spread(adjacency, others);
  let [best, greatest]: [number[], number] = [[], Math.log(rows) + LEAST_SURPRISE];
  for (const middle of reached.slice(others.length).slice(-MIDDLES)) {
    const region = spread(adjacency, [middle], steps[middle] - 1).reached.flatMap(rowsAt);
    const surprise = region.reduce((sum, r) => sum + surpriseOf(r), 0);
    if (surprise > greatest) [best, greatest] = [region, surprise];
  }
  return best;
}

/** What any method would have trouble with. */
export function* countCautions(glm: NonNullable<Prepared['glm']>, rows: Rows, response: string): Steps<Caution[]> {
  const binomial = glm.family === 'binomial';
  const rarer = rarerOutcomes(glm);
  const outcomes =
    glm.family === 'tweedie'
      ? 'positive amounts'
      : !binomial
        ? 'events'
        : rarer < totalsOf(glm).events
          ? 'failures'
          : 'successes';
  const column = response;
  if (rarer === 0) return [{ kind: 'noOutcomes', column, outcomes }];
  const cautions: Caution[] = glm.separated ? [{ kind: 'separation', where: 'everywhere' }] : [];
  const terms = rows.names.length;
  if (rarer < EVENTS_PER_TERM * terms)
    cautions.push({ kind: 'rareOutcomes', column, outcomes, count: rarer, terms, wanted: EVENTS_PER_TERM });
  for (const end of binomial ? [0, 1] : [0]) {
    yield;
    const region = emptyRegion(glm, glm.baseline, rows, end).map((r) => rows.inputRow[r]);
    if (region.length === 0) continue;
    cautions.push({ kind: 'constantRegion', column, successes: end === 1, rows: region.sort((a, b) => a - b) });
  }
  return cautions;
}

const holdsThroughout = (values: Float64Array, weights: Float64Array, holds: (value: number) => boolean) =>
  values.every((value, r) => weights[r] === 0 || holds(value));

/** Never negative, often exactly 0, and as skewed as that makes them. */
export function looksLikeAmounts(values: Float64Array, weights: Float64Array): boolean {
  if (!holdsThroughout(values, weights, (value) => value >= 0)) return false;
  const zeros = values.map((value) => Number(value === 0));
  const { mean, deviation } = moments(values, weights);
  return moments(zeros, weights).mean >= NOTABLE_ZEROS && deviation > LEAST_SKEWED_SPREAD * mean;
}

/** The family that the response looks like. */
function otherFamily(values: Float64Array, weights: Float64Array) {
  const { mean, deviation } = moments(values, weights);
  const nearAnEnd = Math.min(mean, 1 - mean) < NEAR_AN_END * deviation;
  if (nearAnEnd && holdsThroughout(values, weights, (value) => value >= 0 && value <= 1)) return 'binomial';
  return looksLikeAmounts(values, weights) ? 'tweedie' : undefined;
}

/** For a fit that is Gaussian by default. */
export function familyCaution(values: Float64Array, weights: Float64Array, response: string): Caution[] {
  const family = otherFamily(values, weights);
  return family ? [{ kind: 'notGaussian', column: response, family }] : [];
}
