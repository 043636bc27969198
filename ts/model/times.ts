// The level over the whole map, at each time or depth. Changing fields hold a part of it, so it is the mean of the
// predictions at the fitted locations, and its error is that of their joint draws.
import { average, sum, variance } from '../base/mean';
import type { EffectRows } from '../native/operations';
import { effectRows } from '../prepare/effect-columns';
import { lazily, runTaskNow, type Task } from '../runtime/tasks';
import { eachBatch, rowsOf } from './batches';
import { cycleOf } from './effects-record';
import { unitOf } from './kriged-record';
import { drawLinks } from './link-draws';
import { type Predictor, predictor } from './predict';
import type { TimesRecord } from './record';
import type { KrigedExtension, ModelState } from './state';
import { workingRows } from './terms';
import { type TimeGrid, timeGridOf } from './time-grid';

/** A standard error is then right to 5%. */
const DRAWS = 208;

/** One site's links by level, or their mean over the sites, about its mean over the levels. */
type Course = Float64Array;

interface Courses {
  grid: TimeGrid;
  predictor: Predictor;
  bySite: Course[];
}

const centered = (values: Float64Array, middle = average(values)): Course => values.map((value) => value - middle);

/** Gives the link of a row of working values at a visit, with entry `r` of some effects' rows. */
function linker({ coefficients: { beta, gamma } }: ModelState, { rows, effects }: KrigedExtension) {
  const p = rows.terms;
  // The zones' and the time's are a part of β.
  const placed = rows.effects!.centers.length + rows.effects!.timed!;
  return (row: Float64Array, visit: number, { perRow, columns, values }: EffectRows, r: number) => {
    let link = row.reduce((total, x, j) => total + x * (j < p ? beta[visit * p + j] : gamma[j - p]), 0);
    for (let at = r * perRow + placed; at < (r + 1) * perRow; at++) link += values[at] * effects!.means[columns[at]];
    return link;
  };
}

function* coursesOf(state: ModelState, extension: KrigedExtension): Task<Courses> {
  const { plan } = extension.effects!;
  const grid = timeGridOf(state, extension, plan.axis!);
  const { design, visits, sites, levels } = grid;
  const [rows, width] = [workingRows(state, design), design.columns.length];
  const rowAt = (i: number) => rows.subarray(i * width, (i + 1) * width);
  const [effects, linkOf] = [yield* effectRows(plan, visits.length, rowAt, design), linker(state, extension)];
  const links = Float64Array.from(visits, (visit, i) => (visit < 0 ? NaN : linkOf(rowAt(i), visit, effects, i)));
  const built = yield* predictor(state);
  const unvisited = design.rows.filter((i) => visits[i] < 0);
  if (unvisited.length > 0) {
    yield* eachBatch(rowsOf(design, unvisited), function* (batch) {
      (yield* built.at(batch)).means.forEach((link, i) => (links[batch.rows[i]] = link));
    });
  }
  const bySite = sites.map((_, at) => centered(links.subarray(at * levels.length, (at + 1) * levels.length)));
  return { grid, predictor: built, bySite };
}

/** The mean course, raised to where all the fitted rows put it. Each location counts once. */
function levelsOf(state: ModelState, extension: KrigedExtension, { grid, bySite }: Courses): Float64Array {
  const { terms, globals, values, weights, rowStart, effects } = extension.rows;
  const course = bySite[0].map((_, level) => average(Float64Array.from(bySite, (own) => own[level])));
  const [width, linkOf] = [terms + globals + 1, linker(state, extension)];
  const rest = weights.map((_, r) =>
    linkOf(values.subarray(r * width, (r + 1) * width - 1), grid.visitOfRow[r], effects!, r),
  );
  grid.levels.forEach((own, level) => own.forEach((r) => (rest[r] -= course[level])));
  const middle = average(state.x.map((_, site) => average(rest.subarray(rowStart[site], rowStart[site + 1]))));
  return course.map((value) => state.scaling.center + unitOf(state, 0) * (middle + value));
}

/** Draws the mean course at the levels that are `kept`. Gives the variance of anything read from it, with that of the sample of sites. */
function* drawn(state: ModelState, extension: KrigedExtension, courses: Courses, kept: (level: number) => boolean) {
  const { grid, predictor, bySite } = courses;
  const count = grid.levels.length;
  const design = rowsOf(
    grid.design,
    grid.design.rows.filter((i) => kept(i % count)),
  );
  const sums = Array.from({ length: DRAWS }, () => new Float64Array(count));
  yield* drawLinks(
    extension,
    { predictor, design },
    { count: DRAWS, seed: 1, threads: Infinity },
    ({ rows }) =>
      (links, draw) => {
        for (let i = 0; i < rows.length; i++) sums[draw][rows[i] % count] += links[i] / bySite.length;
      },
  );
  const draws = sums.map((course) => centered(course));
  const sampling = 1 / bySite.length - 1 / state.x.length;
  return (read: (course: Course) => number) =>
    variance(Float64Array.from(draws, read)) + sampling * variance(Float64Array.from(bySite, read));
}

const known = new WeakMap<ModelState, TimesRecord>();

/** Nothing is worked out until it is asked for, and then only once. */
export function timesOf(state: ModelState, extension: KrigedExtension): TimesRecord {
  const [{ firsts }, unit] = [extension.effects!.plan.axis!, unitOf(state, 0)];
  const last = firsts.length - 1;
  const courses = lazily(() => coursesOf(state, extension));
  const levels = lazily(function* () {
    return levelsOf(state, extension, yield* courses());
  });
  const ends = lazily(function* () {
    return yield* drawn(state, extension, yield* courses(), (level) => level % last === 0);
  });
  const errors = lazily(function* () {
    const varianceOf = yield* drawn(state, extension, yield* courses(), () => true);
    const ofMiddle = state.noise ** 2 / sum(extension.rows.weights);
    return firsts.map((_, level) => unit * Math.sqrt(ofMiddle + varianceOf((course) => course[level])));
  });
  const record: TimesRecord = known.get(state) ?? {
    level: () => runTaskNow(levels()),
    cycle: firsts.map(cycleOf(state, extension)),
    changeError: () => unit * Math.sqrt(runTaskNow(ends())((course) => course[last] - course[0])),
    standardErrors: () => runTaskNow(errors()),
    *ahead(charted) {
      yield* ends();
      if (charted) yield* errors();
    },
  };
  known.set(state, record);
  return record;
}
