import type { Caution } from '../../base/cautions';
import type { Options } from '../../design/options';
import { distance, extent } from '../../geometry/frame';
import type { TraceEntry } from '../../model/record';
import type { Prepared } from '../../prepare/prepared';
import type { Session } from '../../runtime/session';
import { better } from '../common/nelder-mead';
import { GRAIN_SHARES, grainOf, type Kind, WIDTH } from './grain';
import type { Regressions } from './regressions';

/** Up to so many sites: every count of neighbours is tried; the first scan is exact; the close look is fine. */
const EXHAUSTIVE = 300;
const EXACT_SCAN = 1000;
const FINE = 8000;

/** Edges of the tree enough to find their median length. */
const SAMPLED_EDGES = 1000;

/** From windows of hardly more rows than coefficients, to one that holds the whole map. */
function bounds({ kernel, adaptive }: Kind, data: Prepared): [number, number] {
  const { points, tree, frame, observations } = data;
  if (adaptive) return [kernel === 'bisquare' ? data.terms.length + 2 : 2, observations];
  const edges = tree.length / 2;
  const sampled = Math.min(edges, SAMPLED_EDGES);
  const gaps = Float64Array.from({ length: sampled }, (_, i) => {
    const edge = Math.floor((i * edges) / sampled);
    return distance(points, tree[2 * edge], tree[2 * edge + 1]);
  }).sort();
  const unit = frame.space === 'lonlat' ? frame.scale[0] : 1;
  const widest = 10 * extent(points);
  return [(unit * Math.max(gaps[gaps.length >> 1], 1e-9 * widest)) / WIDTH[kernel], unit * widest];
}

function scanGrid(adaptive: boolean, [least, most]: [number, number], data: Prepared): number[] {
  const sites = data.mass.length;
  if (adaptive && most <= EXHAUSTIVE) return Array.from({ length: most - least + 1 }, (_, i) => least + i);
  // A count of neighbours goes as the square of a distance.
  const ratio = (sites <= EXHAUSTIVE ? 1.1 : sites <= EXACT_SCAN ? 1.2 : 1.45) ** (adaptive ? 1.5 : 1);
  const steps = Math.ceil(Math.log(most / least) / Math.log(ratio));
  const grid = Array.from({ length: steps }, (_, i) => least * (most / least) ** (i / steps));
  return [...new Set([...(adaptive ? grid.map(Math.round) : grid), most])];
}

type Scorer = (bandwidth: number, threads: number) => Promise<TraceEntry>;

/** Scores by bandwidth, all on one footing. */
class Scores {
  readonly entries = new Map<number, TraceEntry>();

  constructor(
    private readonly session: Session,
    private readonly scorer: Scorer,
  ) {}

  async add(bandwidths: number[]): Promise<void> {
    const found = await this.session.map(bandwidths, this.scorer);
    bandwidths.forEach((bandwidth, i) => this.entries.set(bandwidth, found[i]));
  }

  /** The widest, among ties. */
  get best(): number {
    const scoreOf = (bandwidth: number) => this.entries.get(bandwidth)!.score;
    return [...this.entries.keys()].sort((a, b) => b - a).reduce((a, b) => (better(scoreOf(b), scoreOf(a)) ? b : a));
  }
}

/** Walks downhill along the grid and halves the gaps around the best, looking `span` places to each side. */
async function zoom(scores: Scores, grid: number[], span: number, between: (a: number, b: number) => number) {
  for (let places = grid; ;) {
    const at = places.indexOf(scores.best);
    const around = places.slice(Math.max(0, at - span), at + span + 1);
    let next = around.filter((bandwidth) => !scores.entries.has(bandwidth));
    if (next.length === 0) {
      next = around.slice(1).map((high, i) => between(around[i], high));
      next = next.filter((bandwidth) => !around.includes(bandwidth));
      places = [...places, ...next].sort((a, b) => a - b);
    }
    if (next.length === 0) return;
    await scores.add(next);
  }
}

/** The bandwidth of least AICc or cross-validation error: a scan of the whole range, then a close look at its best. */
export async function searchBandwidth(regressions: Regressions, data: Prepared, options: Options, session: Session) {
  const { kernel, adaptive } = options;
  const sites = data.mass.length;
  const [least, most] = bounds(options, data);
  const grid = scanGrid(adaptive, [least, most], data);
  let done = 0;
  const scoresWith = (phase: TraceEntry['phase'], grain: (bandwidth: number) => number) =>
    new Scores(session, async (bandwidth, threads) => {
      const found = await regressions.score({ kernel, adaptive, bandwidth }, grain(bandwidth), threads);
      session.report(0.7 * Math.min(1, ++done / (grid.length + 16)), 'tuning');
      return { phase, ...found };
    });

  const scan = scoresWith('tuning', (bandwidth) =>
    sites <= EXACT_SCAN ? 0 : grainOf(options, bandwidth, GRAIN_SHARES.rough),
  );
  await scan.add(grid);
  const start = scan.best;
  const grain = sites <= regressions.exactSites ? 0 : grainOf(options, start, GRAIN_SHARES.close);
  const close = sites <= EXACT_SCAN ? scan : scoresWith('refining', () => grain);
  if (close !== scan) await close.add([start]);
  const resolution = sites <= EXACT_SCAN ? 1.0005 : sites <= FINE ? 1.01 : 1.04;
  const between = (a: number, b: number) =>
    b < a * resolution ? a : adaptive ? Math.floor((a + b) / 2) : Math.sqrt(a * b);
  // The criterion is jagged in a count of neighbours.
  await zoom(close, grid, !adaptive || sites > FINE ? 1 : sites > EXACT_SCAN ? 2 : 6, between);

  const bandwidth = close.best;
  const entries = [...new Set([scan, close])].flatMap((scores) => [...scores.entries.values()]);
  const cautions: Caution[] = bandwidth === least ? [{ kind: 'atLeast', values: ['bandwidth'] }] : [];
  return {
    bandwidth,
    trace: entries.filter(({ score }) => Number.isFinite(score)),
    cautions: bandwidth === most ? ([{ kind: 'atWidestBandwidth' }] satisfies Caution[]) : cautions,
  };
}
