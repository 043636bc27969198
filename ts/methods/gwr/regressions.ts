import type { Options } from '../../design/options';
import { sitesOf } from '../../geometry/places';
import type { TraceEntry } from '../../model/record';
import { type Weighting } from '../../native/gwr-operations';
import type { Prepared } from '../../prepare/prepared';
import type { Session } from '../../runtime/session';
import type { Estimate } from '../common/method';
import { criterionName, criterionOf, isRevisited } from './criterion';
import { GRAIN_SHARES, grainOf } from './grain';

/** `Regressions.exactSites`, for least squares. */
const EXACT_SITES = 8000;

type Found = Omit<Estimate, 'converged' | 'iterations' | 'settings' | 'criterion' | 'trace'>;

/** A table's local regressions, at any bandwidth. */
export interface Regressions {
  /** The name of the score. */
  criterion: string;
  /** Up to so many sites, the search's close look is exact. */
  exactSites: number;
  score(weighting: Weighting, grain: number, threads: number): Promise<Pick<TraceEntry, 'score' | 'df'>>;
  /** `singularSites` is by working column. */
  fit(weighting: Weighting): Promise<Found & { singularSites: Int32Array }>;
}

/** By least squares. */
export async function linearRegressions(data: Prepared, options: Options, session: Session): Promise<Regressions> {
  const { mass, rowStart } = data;
  const sizes = { terms: data.terms.length, globals: data.globals.length };
  const input = { ...sitesOf(data, mass), ...sizes, rowStart, values: data.weighted };
  const sample = await session.create('gwrSample', input);
  const bySite = isRevisited(data);

  return {
    criterion: criterionName(options.criterion, bySite),
    exactSites: EXACT_SITES,

    async score(weighting, grain, threads) {
      const found = await session.run('gwrScore', { sample, weighting, grain, bySite }, { threads });
      return criterionOf(found, options.criterion, data);
    },

    async fit(weighting) {
      const grain = grainOf(options, weighting.bandwidth, GRAIN_SHARES.rough);
      const { rows: rough } = await session.run('gwrScore', { sample, weighting, grain, bySite: false });
      const spare = data.observations - (sizes.globals + rough.df);
      const noiseVariance = spare >= 1 ? rough.rss / spare : 0;
      const found = await session.run('gwrFit', { sample, weighting, noiseVariance, bySite }, { until: 0.98 });
      const { beta, gamma, siteCovariance, globalCovariance, df, noiseDf, localR2, model, singularSites } = found;
      return {
        coefficients: { beta, gamma, siteCovariance, globalCovariance },
        extension: { kind: 'local', mass, model, weighting },
        ...{ df, noiseDf, localR2, singularSites },
        cautions: [],
      };
    },
  };
}
