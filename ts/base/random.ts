import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';

export interface Random {
  /** Uniform on [0, 1). */
  readonly uniform: () => number;
  /** Standard normal. */
  readonly normal: () => number;
}

/** The Mersenne Twister mixes its seed well, so that seeds 1, 2, 3 give unrelated replicates. */
export function seededRandom(seed: number): Random {
  const generator = mersenne(seed);
  const uniform = () => uniformFloat64(generator);
  // Box and Muller's transform.
  const normal = () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

/** Fisher and Yates's shuffle, in place. */
export function shuffled<T>(deck: T[], seed: number): T[] {
  const { uniform } = seededRandom(seed);
  for (let last = deck.length - 1; last > 0; last--) {
    const other = Math.floor(uniform() * (last + 1));
    [deck[last], deck[other]] = [deck[other], deck[last]];
  }
  return deck;
}
