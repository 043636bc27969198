import { DEPTH } from '../../table/names';
import { range } from '../../geometry/frame';
import type { FitRecord } from '../../model/record';
import { significanceOf } from '../../model/significance';
import { placesOf, type Places } from '../regions/places';
import type { Shape } from '../regions/shape';
import type { Term } from '../../base/types';
import { describe } from '../../table/systems/describe';
import { leapsOf } from '../../model/meetings';
import { SURE } from '../../model/stretches';
import type { Description, TermDescription } from '../../summary/describe';
import { meetingAt, toldBorders } from '../../summary/findings';
import { axisCharts, effectCharts } from './effects';
import { frontsOf } from './fronts';
import { responseLabel, wordsOf } from './labels';
import { landAround } from './land';
import { pack, packMeans } from './packing';
import { LEAST_SUPPORT_DRAWN, type Axis, type Layer, type Payload } from './payload';
import { packPolygons } from './polygons';
import { observedAndFitted, quantileCharts, residualLayer } from './residuals';
import { stepsOf } from './steps';

/** A map has fewer pixels than this, so more rows would only slow the page. */
export const MOST_ROWS_DRAWN = 200_000;

/** Over all terms: about 1 MB of the page. */
const MOST_SEGMENTS_DRAWN = 60_000;

const LOCAL_R2 = {
  heading: 'Fit',
  title: 'Local R²',
  key: 'local R²',
  value: 'local R²',
  meaning: 'The share of the variance that each local fit explains.',
};

/** By term, the places in its segments of those to draw: the surest. */
function segmentsToDraw({ terms }: FitRecord): number[][] {
  const chosen = terms.map((): number[] => []);
  terms
    .flatMap(({ segments }, term) => Array.from(segments?.support ?? [], (support, at) => ({ term, at, support })))
    .filter(({ support }) => support >= LEAST_SUPPORT_DRAWN)
    .sort((a, b) => b.support - a.support)
    .slice(0, MOST_SEGMENTS_DRAWN)
    .forEach(({ term, at }) => chosen[term].push(at));
  return chosen;
}

/**
 * The rows that were fitted, thinned if need be, but never at a segment or a row that was left out. A golden-ratio
 * sequence cannot fall in step with a grid.
 */
function rowsToDraw({ x, rows, terms, leftOut }: FitRecord, drawn: number[][]): number[] {
  const share = MOST_ROWS_DRAWN / rows;
  const ends = new Set(
    terms.flatMap(({ segments }, k) => (segments ? drawn[k].flatMap((e) => [segments.from[e], segments.to[e]]) : [])),
  );
  leftOut?.rows.forEach((row) => ends.add(row));
  const sampled = (row: number) => (row * 0.6180339887498949) % 1 < share;
  const kept: number[] = [];
  x.forEach((value, row) => !Number.isNaN(value) && (sampled(row) || ends.has(row)) && kept.push(row));
  return kept;
}

function packSegments(record: FitRecord, term: Term, drawn: number[], placeOf: Int32Array): Layer['segments'] {
  if (!term.segments) return undefined;
  const { from, to, support, jump, time } = term.segments;
  const leaps = leapsOf(record, term);
  return {
    from: pack(drawn.map((e) => placeOf[from[e]])),
    to: pack(drawn.map((e) => placeOf[to[e]])),
    support: pack(drawn.map((e) => support[e])),
    jump: pack(drawn.map((e) => jump[e])),
    leaps: pack(drawn.map((e) => Number(leaps[e]))),
    step: pack(drawn.map((e) => record.axis?.firsts.indexOf(time[e]) ?? -1)),
  };
}

/** Every term has the same. */
function zonePairs({ zones, terms }: FitRecord): [number, number][] {
  const places = new Map(zones?.levels.map((level, place) => [level, place]));
  return terms[0].zones?.borders.map(({ zones: [a, b] }) => [places.get(a)!, places.get(b)!]) ?? [];
}

function geometry({ space, coordinates: names, system }: FitRecord, places: Places, shapes?: Shape[]) {
  const longitude = space === 'lonlat';
  const polygons = shapes && packPolygons(shapes, places, longitude);
  const axes = [places.x, places.y].map((values, axis) => ({ name: names[axis], values: [...values] }));
  const transposed = DEPTH.test(names[0]) && !DEPTH.test(names[1]) && !longitude && !polygons;
  if (transposed) axes.reverse();
  const [low, high] = range(axes[1].values);
  const [across, up] = axes.map(({ name, values }): Axis => ({ name, values: pack(values, 8) }));
  return {
    x: across,
    y: up,
    transposed,
    // Depths written as negative heights already point down.
    downward: DEPTH.test(up.name) && low + high > 0,
    longitude,
    aspect: places.aspect,
    polygons,
    // Longitudes that count from Rome or Paris would meet the wrong coasts.
    land: longitude && !(system && describe(system).datum?.meridian) ? landAround(places, polygons) : undefined,
  };
}

/** The borders that the findings name, if they are sure. */
function calloutsOf(term: TermDescription): Layer['callouts'] {
  const told = toldBorders(term.borders ?? []).map((border) => ({ ...border, at: meetingAt(term, border) }));
  const stretches = (term.stretches ?? []).slice(0, 1).map((stretch) => ({ ...stretch, at: stretch }));
  return [...told, ...stretches].flatMap(({ at, jump, support = 1 }) =>
    at && support >= SURE ? [{ x: at.x, y: at.y, jump: Math.abs(jump) }] : [],
  );
}

/** `shapes` are the input's polygons, by row. */
export function payloadOf(record: FitRecord, fit: Description, shapes?: Shape[]): Payload {
  const { fitted, localR2, zones } = record;
  const drawn = segmentsToDraw(record);
  const rows = rowsToDraw(record, drawn);
  const places = placesOf(record, rows);
  const placeOf = new Int32Array(fitted.length);
  places.rows.forEach((here, place) => here.forEach((row) => (placeOf[row] = place)));
  const bySite = (values?: ArrayLike<number>) => values && pack(places.rows.map(([row]) => values[row]));
  const steps = stepsOf(record, places);
  // A group's p is its median, as a mean of p-values would be no p-value.
  const estimates = (groups: number[][], { coefficients, standardErrors }: Term, p?: Float64Array) => ({
    values: packMeans(groups, coefficients),
    standardErrors: standardErrors && packMeans(groups, standardErrors),
    p: p && pack(groups.map((group) => Float64Array.from(group, (row) => p[row]).sort()[group.length >> 1])),
  });
  const varying = (term: Term, p = significanceOf(term, record)?.p) => ({
    ...estimates(places.rows, term, p),
    visits: steps && estimates(steps.rows, term, p),
  });
  const layer = (term: Term, k: number): Layer => ({
    name: term.name,
    words: wordsOf(term.name, record),
    ...varying(term),
    clusterCount: term.clusterCount,
    clusters: (term.clusterCount ?? 0) > 1 ? bySite(term.clusters) : undefined,
    support: bySite(term.borderSupport),
    borders: term.borders?.map(({ clusters, jump, standardError, support }) => ({
      clusters,
      jump,
      standardError,
      support,
    })),
    callouts: calloutsOf(fit.terms[k]),
    ...frontsOf(record, term, fit.terms[k], [places.rows, steps?.rows]),
    segments: packSegments(record, term, drawn[k], placeOf),
    zones: zones &&
      term.zones && {
        shifts: pack([...zones.shifts[record.terms.slice(0, k).filter(({ global }) => !global).length]]),
        jumps: pack(term.zones.borders.map(({ jump }) => jump)),
        errors: pack(term.zones.borders.map(({ standardError }) => standardError)),
        p: pack(term.zones.borders.map(({ pValue }) => pValue)),
      },
  });
  return {
    // Thinning would leave holes among polygons.
    ...geometry(record, places, record.rows > MOST_ROWS_DRAWN ? undefined : shapes),
    terms: record.terms.flatMap((term, k) => (term.global ? [] : [layer(term, k)])),
    zones: zones && {
      name: zones.name,
      levels: zones.levels,
      ofSite: bySite(zones.ofRow)!,
      borders: zonePairs(record),
    },
    charts: { axis: axisCharts(record), effects: effectCharts(record), fit: quantileCharts(record) },
    residual: residualLayer(record, places.rows, steps?.rows),
    steps: steps && {
      name: steps.name,
      labels: steps.labels,
      times: [...record.axis!.firsts],
      starts: steps.starts,
      sites: pack(steps.sites),
    },
    localR2: localR2 && { name: LOCAL_R2.value, words: LOCAL_R2, values: bySite(localR2)! },
    response: responseLabel(record),
    leftOut: record.leftOut !== undefined,
    ...observedAndFitted(record, rows),
    criterion: record.criterion,
    // In one order of keys, so that a saved model gives the very same page.
    trace: (record.search?.barred ? [] : record.trace)
      .filter((entry) => Number.isFinite(entry.score))
      .map(({ phase, score, df, clusters }) => ({ phase, score, df, clusters })),
  };
}
