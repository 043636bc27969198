import { gaussianProcess } from './gaussian-process';
import { givenLayout } from './locations';
import { readOptions } from './options';
import { drawLayout } from './patterns';
import { cutTree } from './pieces';
import { seededRandom } from '../../base/random';
import { drawCounts } from './responses';
import type { SimulateOptions, Simulation, Study, TrueTerm } from './types';

/** A coefficient from its region, 1 to 4, and h = s₁ + s₂. */
type Surface = (region: number, h: number) => number;

const INTERCEPT_LEVELS = [-0.5, 1, -1, 0.5];
const INTERCEPT_POWERS = [1.5, 2, 1.7, 1.5];
const SLOPE_LEVELS = [1, -1, 0.5, -0.5];
const RANGES = { weak: 0.1, strong: 1 };

const SURFACES: Record<Study, Record<'intercept' | 'slope', Surface>> = {
  1: { intercept: (region) => INTERCEPT_LEVELS[region - 1], slope: (region) => SLOPE_LEVELS[region - 1] },
  2: {
    intercept: (region, h) => INTERCEPT_LEVELS[region - 1] + h ** INTERCEPT_POWERS[region - 1],
    slope: (region, h) => SLOPE_LEVELS[region - 1] + h ** 2,
  },
  smooth: { intercept: (_, h) => h ** 1.7, slope: (_, h) => h ** 2 },
};

/** Seeded data from the paper's simulation studies, y = intercept(s) + slope(s) x + noise, with its truth. */
export function simulate(options: SimulateOptions & { exposure: number }): Simulation<'exposure'>;
export function simulate(options: SimulateOptions & { trials: number }): Simulation<'trials'>;
export function simulate(options?: SimulateOptions): Simulation;
export function simulate(options: SimulateOptions = {}): Simulation {
  const { study, pattern, correlation, noise, fields, seed, n, locations, counts } = readOptions(options);
  const { uniform, normal } = seededRandom(seed);
  const layout = locations === undefined ? drawLayout(pattern, n ?? 1000, uniform) : givenLayout(locations, n);
  const { s1, s2 } = layout;
  const x = gaussianProcess(s1, s2, RANGES[correlation], normal);
  const errors = x.map(() => noise * normal());

  const trueTerm = (name: 'intercept' | 'slope'): TrueTerm => {
    const regions = study === 'smooth' ? new Int32Array(s1.length).fill(1) : layout[name];
    const surface = SURFACES[study][name];
    const coefficients = s1.map((_, i) => surface(regions[i], s1[i] + s2[i]));
    // Drawn last, and even where they have no size, so that the fields change nothing else in a seed's data.
    if (fields) {
      const field = gaussianProcess(s1, s2, fields.range, normal, fields.smoothness);
      field.forEach((value, i) => (coefficients[i] += fields[name] * value));
    }
    return { coefficients, regions, pieces: cutTree(layout.tree, regions).sizes.size };
  };
  const truth = { intercept: trueTerm('intercept'), x: trueTerm('slope') };

  const means = x.map((value, i) => truth.intercept.coefficients[i] + truth.x.coefficients[i] * value);
  const drawn = counts
    ? drawCounts(counts, means, uniform)
    : { table: { y: means.map((mean, i) => mean + errors[i]) }, options: {} };
  return {
    table: { s1, s2, x, ...drawn.table },
    options: { response: 'y', covariates: ['x'], coordinates: ['s1', 's2'], ...drawn.options },
    truth,
  };
}
