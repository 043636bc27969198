// From a batch's drawn links to the response's scale.
import { familyOf } from '../families/family';
import {
  dispersionOfShares,
  MOST_DEVIATION,
  MOST_MATCHED_DEVIATION,
  QUADRATURE,
  TRIALS_OF_A_SHARE,
} from '../families/interval';
import { runNow } from '../native/addon';
import { inverseOf } from '../table/expressions';
import { expectations, gainsOf, type Links, mostVarianceOf, workingSizes } from './respond';
import type { ModelState } from './state';

/** Newton's steps with a slope near 1, each of which gains a digit or more. */
const CENTERING_STEPS = 4;

export interface Drawing {
  /** Whether they are new observations, rather than expected values. */
  noise: boolean;
  /** Whether they are to be added up, and so are in the unit of the response's column. Otherwise, that of `predicted`. */
  summed: boolean;
}

export interface Responder {
  /** By row: what the draws average to. */
  expected: Float64Array;
  /** It may overwrite the links. The seed is that of the noise. */
  of(links: Float64Array, seed: number): Float64Array;
}

function measurements(state: ModelState, links: Links, { noise, summed }: Drawing): Responder {
  const { means, variances, noises, scales } = links;
  const { predicted, mean } = expectations(state, links);
  const unit = state.scaling.scales.at(-1)!;
  const transforms = summed ? state.encoding.transforms : undefined;
  const undo = transforms && inverseOf(transforms);
  // A floor under each row would push their sum upwards.
  const floor = state.nonNegative && !summed ? 0 : -Infinity;
  const centers = summed && !undo ? predicted : means.map((link) => state.scaling.center + unit * link);
  const most = undo ? mostVarianceOf(state) : Infinity;
  const held = variances.map((variance) => (variance > most ? most : variance));
  const own = gainsOf({ ...links, variances: held });
  const gains = own.map((gain, i) => unit * gain * (variances[i] > most ? Math.sqrt(most / variances[i]) : 1));
  // What a new row's error has beyond that of its expected value.
  const rest = held.map((variance, i) => {
    const whole = (scales?.[i] ?? 1) ** 2 * ((noises[i] > most ? most : noises[i]) + variance);
    return unit * state.noise * Math.sqrt(Math.max(0, whole - own[i] ** 2 * variance));
  });
  const isLogarithm = transforms?.length === 1 && String(transforms[0]).startsWith('log');
  function finish(value: number, deviation: number): number {
    if (!undo) return Math.max(floor, value);
    if (noise) return undo(value);
    if (isLogarithm) return undo(value + deviation ** 2 / 2);
    return QUADRATURE.reduce((sum, [z, weight]) => sum + weight * undo(value + z * deviation), 0);
  }
  return {
    expected: undo ? mean! : predicted,
    of(drawn, seed) {
      const normals = noise ? runNow('normals', { count: drawn.length, seed }) : undefined;
      for (let i = 0; i < drawn.length; i++)
        drawn[i] = finish(
          centers[i] + gains[i] * (drawn[i] - means[i]) + (normals ? rest[i] * normals[i] : 0),
          rest[i],
        );
      return drawn;
    },
  };
}

function counts(state: ModelState, links: Links, { noise, summed }: Drawing): Responder {
  const { facts, amountUnit = 1 } = state;
  const { family, shares } = state.encoding.counting!;
  const { means, variances, lifts } = links;
  const { predicted } = expectations(state, links);
  const model = familyOf({ family, power: facts.power }, shares ? dispersionOfShares(facts) : facts.overdispersion);
  const sizes = shares ? means.map(() => TRIALS_OF_A_SHARE) : workingSizes(state, links);
  const units = sizes.map((size) => (family !== 'binomial' ? size * amountUnit : summed && !shares ? size : 1));

  // A link's posterior is lopsided, and a normal one would have another mean. So it is moved until its mean is the prediction.
  const deviations = variances.map((variance) => state.noise * Math.sqrt(variance));
  const wanted = model.held(means.map((link, i) => link + (lifts?.[i] ?? 0)));
  let centers = wanted;
  for (let step = 0; step < CENTERING_STEPS; step++) {
    const nodes = QUADRATURE.map(([z]) =>
      model.mean(centers.map((link, i) => link + z * Math.min(deviations[i], MOST_MATCHED_DEVIATION))),
    );
    const reached = model.link(centers.map((_, i) => QUADRATURE.reduce((sum, [, w], j) => sum + w * nodes[j][i], 0)));
    centers = centers.map((link, i) => link + (Number.isFinite(reached[i]) ? wanted[i] - reached[i] : 0));
  }
  const gains = deviations.map((deviation) => Math.min(1, MOST_DEVIATION / deviation));
  return {
    expected: family === 'binomial' ? predicted.map((chance, i) => chance * units[i]) : predicted,
    of(drawn, seed) {
      for (let i = 0; i < drawn.length; i++) drawn[i] = centers[i] + gains[i] * (drawn[i] - means[i]);
      const rates = noise ? model.drawRates(model.mean(drawn), sizes, seed) : model.mean(drawn);
      const whole = noise && family === 'poisson';
      for (let i = 0; i < drawn.length; i++) drawn[i] = whole ? Math.round(rates[i] * units[i]) : rates[i] * units[i];
      return drawn;
    },
  };
}

export const responderOf = (state: ModelState, links: Links, drawing: Drawing): Responder =>
  (state.encoding.counting ? counts : measurements)(state, links, drawing);
