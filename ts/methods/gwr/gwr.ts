import type { Caution } from '../../base/cautions';
import type { Options } from '../../design/options';
import { EARTH_RADIUS_KM } from '../../geometry/frame';
import type { TraceEntry } from '../../model/record';
import type { Prepared } from '../../prepare/prepared';
import type { Session } from '../../runtime/session';
import type { Estimate, Estimator, Sizes } from '../common/method';
import { countRegressions } from './counts';
import { linearRegressions, type Regressions } from './regressions';
import { searchBandwidth } from './search';

/** One working distance, in the unit of the option `bandwidth`. */
const distanceUnit = ({ frame }: Prepared) =>
  frame.space === 'lonlat' ? EARTH_RADIUS_KM : frame.space === 'section' ? 1 : frame.scale[0];

interface Choice {
  /** As the user would give it. */
  bandwidth: number;
  trace: TraceEntry[];
  cautions: Caution[];
}

async function choose(regressions: Regressions, data: Prepared, options: Options, session: Session): Promise<Choice> {
  const { bandwidth, neighbors, adaptive } = options;
  const n = data.observations;
  if (neighbors !== undefined && neighbors > n) {
    return { bandwidth: n, trace: [], cautions: [{ kind: 'neighborsCapped', neighbors, rows: n }] };
  }
  const given = neighbors ?? bandwidth;
  if (given !== undefined) return { bandwidth: given, trace: [], cautions: [] };
  const found = await searchBandwidth(regressions, data, options, session);
  return { ...found, bandwidth: found.bandwidth * (adaptive ? 1 : distanceUnit(data)) };
}

/** `singularSites` is by working column. The intercept is only ever undetermined along with another term. */
function singularCautions(data: Prepared, singularSites: Int32Array): Caution[] {
  const all = [...data.terms, ...data.globals];
  const names = all.filter((_, j) => singularSites[j] > 0 && (j > 0 || all.length === 1));
  if (names.length === 0) return [];
  return [{ kind: 'undetermined', terms: names, sites: Math.max(...singularSites), of: data.mass.length }];
}

function bytes({ rows, terms, globals }: Sizes, { threads }: Options): number {
  const channels = (terms * (terms + 1)) / 2 + terms * (2 * globals + 1) + 4;
  // The tree and its proxies double the sites. The moments are held for the search, the fit and the saved model.
  return rows * (300 + 8 * (8 * channels + 8 * terms * globals) + threads * (100 + 8 * globals));
}

async function estimate(data: Prepared, options: Options, session: Session): Promise<Estimate> {
  const { kernel, adaptive } = options;
  const regressions = await (data.glm
    ? countRegressions(data, data.glm, options, session)
    : linearRegressions(data, options, session));
  const { bandwidth, trace, cautions } = await choose(regressions, data, options, session);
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
    cautions: [...cautions, ...found.cautions, ...singularCautions(data, singularSites)],
  };
}

/** Geographically weighted regression; with global terms, mixed GWR. */
export const gwr: Estimator = {
  spline: false,
  bytes,

  async estimate(data, options, session) {
    const found = await estimate(data, options, session);
    const misled = !options.given.includes('criterion') && found.cautions.some(({ kind }) => kind === 'overdispersed');
    return misled ? estimate(data, { ...options, criterion: 'cv' }, session) : found;
  },
};
