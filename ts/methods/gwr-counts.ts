// GWR of counts and successes: a generalised linear model around each point. See cpp/gwr/count_fit.h.
import { steadied } from '../families/counts';
import { overdispersionOf } from '../families/overdispersion';
import { devianceAicc } from '../model/diagnostics';
import { type CountRows, sitesOf } from '../native/gwr-operations';
import type { Session } from '../native/session';
import type { Options } from '../options/resolve';
import { separation } from '../prepare/count-cautions';
import type { Prepared } from '../prepare/prepared';
import { withResponse } from '../prepare/responses';
import { runSteps } from '../scheduling/cooperate';
import { criterionName, isRevisited } from './gwr-criterion';
import { grainOf } from './gwr-search';
import type { Regressions } from './gwr-regressions';

/** Every regression visits all its rows several times, so near sites share one from fewer sites on than otherwise. */
const EXACT_SITES = 1000;

export async function countRegressions(
  data: Prepared,
  counts: NonNullable<Prepared['counts']>,
  options: Options,
  session: Session,
): Promise<Regressions> {
  const { mass, rowStart, observations: n } = data;
  const [terms, globals] = [data.terms.length, data.globals.length];
  const { family, rates, sizes } = counts.separated ? steadied(counts, terms + globals) : counts;
  const values = withResponse(data, counts.baseline, counts.weights).weighted;
  const rows: CountRows = { family, terms, globals, rowStart, values, rates, sizes };
  const sites = sitesOf(data, mass);
  const sample = await session.create('gwrCounts', { ...sites, ...rows });
  // Visits to one site predict each other, which AICc would take for a coefficient that varies.
  const bySite = isRevisited(data);
  const criterion = bySite ? 'cv' : options.criterion;

  return {
    criterion: criterionName(criterion, bySite),
    exactSites: EXACT_SITES,

    async score(weighting, grain, threads) {
      const survey = await session.run('gwrSurvey', { sample, weighting, grain, rough: true }, { threads });
      const score = criterion === 'cv' ? survey.leftOut : devianceAicc(survey.deviance, globals + survey.regularDf, n);
      return { df: globals + survey.df, score };
    },

    async fit(weighting) {
      const grain = mass.length <= EXACT_SITES ? 0 : grainOf(options, weighting.bandwidth, 1 / 16);
      const survey = await session.run('gwrSurvey', { sample, weighting, grain, rough: false }, { until: 0.8 });
      const df = globals + survey.df;
      const overdispersion = await runSteps(overdispersionOf(counts, survey.links, df), session.signal);
      const model = { weighting, globals: survey.globals };
      const input = { ...model, sample, overdispersion, places: sites.places };
      const { beta, gamma, siteCovariance, globalCovariance } = await session.run('gwrCountsAt', input, {
        until: 0.98,
      });
      const where = `around ${survey.steadiedSites} of the ${mass.length} locations`;
      return {
        coefficients: { beta, gamma, siteCovariance, globalCovariance },
        field: { kind: 'counts', mass, rows, ...model },
        df,
        overdispersion,
        singularSites: survey.singularSites,
        warnings: survey.steadiedSites > 0 && !counts.separated ? [separation(where)] : [],
      };
    },
  };
}
