import { EARTH_RADIUS_KM } from '../../geometry/frame';
import type { TraceEntry } from '../../model/record';
import type { Session } from '../../runtime/session';
import type { Options } from '../../design/options';
import type { Prepared } from '../../prepare/prepared';
import type { Warning } from '../../base/types';
import { list, show } from '../../base/wording';
import { countRegressions, OVERDISPERSED } from './counts';
import { linearRegressions, type Regressions } from './regressions';
import { searchBandwidth } from './search';
import type { Estimate, Estimator, Sizes } from '../common/method';

/** One working distance, in the unit of the option `bandwidth`. */
const distanceUnit = ({ frame }: Prepared) =>
  frame.space === 'lonlat' ? EARTH_RADIUS_KM : frame.space === 'section' ? 1 : frame.scale[0];

interface Choice {
  /** As the user would give it. */
  bandwidth: number;
  trace: TraceEntry[];
  warnings: Warning[];
}

async function choose(regressions: Regressions, data: Prepared, options: Options, session: Session): Promise<Choice> {
  const { bandwidth, neighbors, adaptive } = options;
  const n = data.observations;
  if (neighbors !== undefined && neighbors > n) {
    const message = `The ${neighbors} neighbors were capped at the ${n} rows.`;
    return { bandwidth: n, trace: [], warnings: [{ code: 'NEIGHBORS_CAPPED', message }] };
  }
  const given = neighbors ?? bandwidth;
  if (given !== undefined) return { bandwidth: given, trace: [], warnings: [] };
  const found = await searchBandwidth(regressions, data, options, session);
  return { ...found, bandwidth: found.bandwidth * (adaptive ? 1 : distanceUnit(data)) };
}

/** `singularSites` is by working column. The intercept is only ever undetermined along with another term. */
function singularWarnings(data: Prepared, singularSites: Int32Array): Warning[] {
  const all = [...data.terms, ...data.globals];
  const names = all.filter((_, j) => singularSites[j] > 0 && (j > 0 || all.length === 1));
  if (names.length === 0) return [];
  const message =
    `The local regressions do not determine ${list(names.map(show), 10)} at up to ${Math.max(...singularSites)} of ` +
    `the ${data.mass.length} locations, which fall back on the global fit. Widen the bandwidth, or list a locally ` +
    "constant term in 'global'.";
  return [{ code: 'LOCALLY_SINGULAR', message }];
}

function bytes({ rows, terms, globals }: Sizes, { threads }: Options): number {
  const channels = (terms * (terms + 1)) / 2 + terms * (2 * globals + 1) + 4;
  // The tree and its proxies double the sites. The moments are held for the search, the fit and the saved model.
  return rows * (300 + 8 * (8 * channels + 8 * terms * globals) + threads * (100 + 8 * globals));
}

async function estimate(data: Prepared, options: Options, session: Session): Promise<Estimate> {
  const { kernel, adaptive } = options;
  const regressions = await (data.counts
    ? countRegressions(data, data.counts, options, session)
    : linearRegressions(data, options, session));
  const { bandwidth, trace, warnings } = await choose(regressions, data, options, session);
  session.report(trace.length > 0 ? 0.7 : 0.05, 'fitting');

  const weighting = { kernel, adaptive, bandwidth: bandwidth / (adaptive ? 1 : distanceUnit(data)) };
  const { singularSites, ...found } = await regressions.fit(weighting);
  return {
    ...found,
    converged: true,
    iterations: 0,
    settings: { kernel, [adaptive ? 'neighbors' : 'bandwidth']: bandwidth },
    criterion: regressions.criterion,
    trace,
    warnings: [...warnings, ...found.warnings, ...singularWarnings(data, singularSites)],
  };
}

/** Geographically weighted regression; with global terms, mixed GWR. */
export const gwr: Estimator = {
  spline: false,
  bytes,

  async estimate(data, options, session) {
    const found = await estimate(data, options, session);
    const misled = !options.criterionGiven && found.warnings.includes(OVERDISPERSED);
    return misled ? estimate(data, { ...options, criterion: 'cv' }, session) : found;
  },
};
