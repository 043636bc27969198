// GWR of counts and successes: a generalised linear model around each point. See cpp/gwr/count_fit.h.
import type { Caution } from '../../base/cautions';
import type { Options } from '../../design/options';
import { rarerOutcomes, steadied } from '../../families/glm-response';
import { meanInflation } from '../../families/overdispersion';
import { sitesOf } from '../../geometry/places';
import { devianceAicc } from '../../model/diagnostics';
import { type CountRows } from '../../native/gwr-operations';
import type { Prepared } from '../../prepare/prepared';
import { withResponse } from '../../prepare/responses';
import type { Session } from '../../runtime/session';
import { criterionName, isRevisited } from './criterion';
import { GRAIN_SHARES, grainOf } from './grain';
import type { Regressions } from './regressions';

/** Every regression visits all its rows several times, so near sites share one from fewer sites on than otherwise. */
const EXACT_SITES = 1000;

/** With fewer events for each degree of freedom, neither criterion can be trusted: both assume a quadratic likelihood. */
const EVENTS_PER_DF = 3;
/** From this mean factor on the variance, AICc chooses a bandwidth that is much too narrow. */
const MISLEADING_INFLATION = 1.5;

export async function countRegressions(
  data: Prepared,
  glm: NonNullable<Prepared['glm']>,
  options: Options,
  session: Session,
): Promise<Regressions> {
  const { mass, rowStart, observations: n } = data;
  const [terms, globals] = [data.terms.length, data.globals.length];
  const { family, rates, sizes } = glm.separated ? steadied(glm, terms + globals) : glm;
  const values = withResponse(data, glm.baseline, glm.weights).weighted;
  const rows: CountRows = { family, terms, globals, rowStart, values, rates, sizes };
  const sites = sitesOf(data, mass);
  const sample = await session.create('gwrCounts', { ...sites, ...rows });
  // Visits to one site predict each other, which AICc would take for a coefficient that varies.
  const bySite = isRevisited(data);
  const criterion = bySite ? 'cv' : options.criterion;
  // The widest window has about two for each term.
  const dfLimit = globals + Math.max(2 * terms, rarerOutcomes(glm) / EVENTS_PER_DF);

  return {
    criterion: criterionName(criterion, bySite),
    exactSites: EXACT_SITES,

    async score(weighting, grain, threads) {
      const survey = await session.run('gwrSurvey', { sample, weighting, grain, rough: true }, { threads });
      const score = criterion === 'cv' ? survey.leftOut : devianceAicc(survey.deviance, globals + survey.regularDf, n);
      const df = globals + survey.df;
      return { df, score: df > dfLimit ? Infinity : score };
    },

    async fit(weighting) {
      const grain = mass.length <= EXACT_SITES ? 0 : grainOf(options, weighting.bandwidth, GRAIN_SHARES.close);
      const survey = await session.run('gwrSurvey', { sample, weighting, grain, rough: false }, { until: 0.8 });
      const df = globals + survey.df;
      const overdispersion = await session.run('overdispersion', { ...glm, links: survey.links, df });
      const model = { weighting, globals: survey.globals };
      const input = { ...model, sample, overdispersion, places: sites.places };
      const { beta, gamma, siteCovariance, globalCovariance } = await session.run('gwrCountsAt', input, {
        until: 0.98,
      });
      const where = { sites: survey.steadiedSites, of: mass.length };
      const cautions: Caution[] = survey.steadiedSites > 0 && !glm.separated ? [{ kind: 'separation', where }] : [];
      const byAicc = criterion !== 'cv' && (options.neighbors ?? options.bandwidth) === undefined;
      if (byAicc && meanInflation(glm, survey.links, overdispersion) > MISLEADING_INFLATION)
        cautions.push({ kind: 'overdispersed' });
      return {
        coefficients: { beta, gamma, siteCovariance, globalCovariance },
        extension: { kind: 'counts', mass, rows, ...model },
        df,
        overdispersion,
        singularSites: survey.singularSites,
        cautions,
      };
    },
  };
}
