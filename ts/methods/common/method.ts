import type { Caution } from '../../base/cautions';
import { cooperate } from '../../base/steps';
import type { Options } from '../../design/options';
import type { FitRecord } from '../../model/record';
import type { ModelState } from '../../model/state';
import type { Covariance, Handle, Observations, Surfaces } from '../../native/operations';
import type { Prepared } from '../../prepare/prepared';
import type { Session } from '../../runtime/session';

/** What a method found, by visit and in working units. */
export interface Estimate
  extends
    Pick<ModelState, 'coefficients' | 'extension' | 'lambda' | 'smoothing' | 'localR2' | 'errorScale'>,
    Pick<FitRecord, 'converged' | 'iterations' | 'settings' | 'criterion' | 'trace' | 'search' | 'leftOut'> {
  cautions: Caution[];
  df: number;
  /** By sorted row: what groups and curves add to its link, and for amounts the lift to their expected value. */
  shifts?: Float64Array;
  /** In working units, where it does not follow from RSS and df. */
  bic?: number;
  /** The yardstick's links and degrees of freedom, where it has effects too. */
  baseline?: { links: Float64Array; df: number };
  /** What divides RSS to estimate σ². Default: n − df. */
  noiseDf?: number;
  /** σ, where it does not follow from RSS. */
  noise?: number;
  /** ρ, for counts. Their covariances times `noise`² are absolute; `noise` is 1 by default. */
  overdispersion?: number;
  /** Of amounts, whose dispersion is 1 + ρ. */
  power?: number;
}

export interface Sizes {
  rows: number;
  /** p and q. */
  terms: number;
  globals: number;
  /** L. */
  basisSize: number;
}

export interface Estimator {
  /** Whether it has smooth surfaces, and so needs the thin-plate basis. */
  spline: boolean;
  /** Its peak memory, beyond what every fit takes. */
  bytes(sizes: Sizes, options: Options): number;
  estimate(data: Prepared, options: Options, session: Session): Promise<Estimate>;
}

// Doubles that can be copied in a few milliseconds, even into pages that were never touched.
const PART = 1 << 18;

async function inParts(array: Float64Array, session: Session): Promise<Float64Array | Handle<'part'>[]> {
  if (array.length <= PART) return array;
  const parts: Handle<'part'>[] = [];
  for (let at = 0; at < array.length; at += PART) {
    parts.push(
      await cooperate(() => session.createNow('part', { values: array.subarray(at, at + PART) }), session.signal),
    );
  }
  return parts;
}

export function observationsOf({ terms, globals, rowStart, values, weights, effects, times }: Prepared): Observations {
  return {
    terms: terms.length,
    globals: globals.length,
    rowStart,
    values,
    weights,
    ...(effects && { effects: effects.design }),
    ...(times && { times }),
  };
}

/** Hands the data to the addon. The basis is the largest array, so only the addon's copy is kept. */
export async function createProblem(data: Prepared, session: Session): Promise<Handle<'problem'>> {
  const basis = await inParts(data.basisValues, session);
  const values = await inParts(data.values, session);
  data.basisValues = new Float64Array(0);
  const problem = await session.create('problem', {
    ...observationsOf(data),
    basisSize: data.basis.factors.length,
    basis,
    values,
    tree: data.tree,
  });
  for (const parts of [basis, values]) if (Array.isArray(parts)) parts.forEach((part) => session.release(part));
  return problem;
}

/** The parts of an estimate that follow from clusters' surfaces, and from the ridge fit on those clusters. */
export function fromSurfaces(data: Prepared, surfaces: Surfaces, refit: Covariance & { df: number }) {
  const { beta, gamma, labels, alpha } = surfaces;
  const { df, siteCovariance, globalCovariance } = refit;
  return {
    df,
    coefficients: { beta, gamma, siteCovariance, globalCovariance },
    extension: { kind: 'clusters', basis: data.basis, labels, alpha },
  } satisfies Partial<Estimate>;
}
