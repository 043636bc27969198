import { DEPTH } from '../../table/names';
import { range } from '../../geometry/frame';
import type { FitRecord } from '../../model/record';
import { significanceOf } from '../../model/significance';
import { placesOf, type Places } from '../regions/places';
import type { Shape } from '../regions/shape';
import type { Segments, Term } from '../../base/types';
import { describe } from '../../table/systems/describe';
import { landAround } from './land';
import { LEAST_SUPPORT_DRAWN, type Axis, type Layer, type Packed, type Payload } from './payload';
import { packPolygons } from './polygons';
import { stepsOf } from './steps';

/** A map has fewer pixels than this, so more rows would only slow the page. */
export const MOST_ROWS_DRAWN = 200_000;

/** Over all terms: about 1 MB of the page. */
const MOST_SEGMENTS_DRAWN = 60_000;

/** Single precision is plenty for a colour or a tooltip, once scaled into its range. Coordinates need double. */
function pack(values: readonly number[], bytes: 4 | 8 = 4): Packed {
  const [low, high] = range(values);
  const largest = Math.max(-low, high);
  const scale = bytes === 4 && largest > 0 && largest < Infinity ? 2 ** Math.floor(Math.log2(largest)) : 1;
  const floats = bytes === 4 ? new Float32Array(values.map((value) => value / scale)) : new Float64Array(values);
  return { base64: Buffer.from(floats.buffer).toString('base64'), bytes, scale };
}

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
 * The rows that were fitted, thinned if need be, but never at a segment. A golden-ratio sequence cannot fall in step with
 * a grid.
 */
function rowsToDraw({ x, rows, terms }: FitRecord, drawn: number[][]): number[] {
  const share = MOST_ROWS_DRAWN / rows;
  const ends = new Set(
    terms.flatMap(({ segments }, k) => (segments ? drawn[k].flatMap((e) => [segments.from[e], segments.to[e]]) : [])),
  );
  const sampled = (row: number) => (row * 0.6180339887498949) % 1 < share;
  const kept: number[] = [];
  x.forEach((value, row) => !Number.isNaN(value) && (sampled(row) || ends.has(row)) && kept.push(row));
  return kept;
}

function packSegments({ from, to, support }: Segments, drawn: number[], placeOf: Int32Array): Layer['segments'] {
  return {
    from: pack(drawn.map((e) => placeOf[from[e]])),
    to: pack(drawn.map((e) => placeOf[to[e]])),
    support: pack(drawn.map((e) => support[e])),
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
  if (DEPTH.test(names[0]) && !DEPTH.test(names[1]) && !longitude && !polygons) axes.reverse();
  const [low, high] = range(axes[1].values);
  const [across, up] = axes.map(({ name, values }): Axis => ({ name, values: pack(values, 8) }));
  return {
    x: across,
    y: up,
    // Depths written as negative heights already point down.
    downward: DEPTH.test(up.name) && low + high > 0,
    longitude,
    aspect: places.aspect,
    polygons,
    // Longitudes that count from Rome or Paris would meet the wrong coasts.
    land:
      longitude && !(system && describe(system).datum?.meridian)
        ? landAround(places, polygons)
        : undefined,
  };
}

/** Dots of 0 and 1 would lie on two lines, so such rows are averaged in groups of like probability. */
function observedAndFitted(record: FitRecord, drawn: number[]) {
  const { leftOut, counting } = record;
  const tried = leftOut?.rows ?? drawn;
  const fitted = leftOut?.predicted ?? drawn.map((row) => record.fitted[row]);
  const rows = [...tried.keys()];
  const values = {
    fitted: (at: number) => fitted[at],
    observed: (at: number) => record.fitted[tried[at]] + record.residuals[tried[at]],
  };
  if (counting?.family !== 'binomial' || counting.size !== undefined || counting.shares) {
    return { fitted: pack(rows.map(values.fitted)), observed: pack(rows.map(values.observed)) };
  }
  const sorted = rows.toSorted((a, b) => fitted[a] - fitted[b]);
  const groups = Math.ceil(Math.cbrt(2 * rows.length));
  const startOf = (group: number) => Math.floor((group * rows.length) / groups);
  const members = Array.from({ length: groups }, (_, group) => sorted.slice(startOf(group), startOf(group + 1)));
  const means = (of: (row: number) => number) =>
    pack(members.map((group) => group.reduce((sum, row) => sum + of(row), 0) / group.length));
  return { groups, fitted: means(values.fitted), observed: means(values.observed) };
}

/** `shapes` are the input's polygons, by row. */
export function payloadOf(record: FitRecord, shapes?: Shape[]): Payload {
  const { fitted, residuals, localR2, counting, zones } = record;
  const drawn = segmentsToDraw(record);
  const rows = rowsToDraw(record, drawn);
  const places = placesOf(record, rows);
  const placeOf = new Int32Array(fitted.length);
  places.rows.forEach((here, place) => here.forEach((row) => (placeOf[row] = place)));
  const bySite = (values?: ArrayLike<number>) => values && pack(places.rows.map(([row]) => values[row]));
  // Otherwise the map would show only where the counts are large.
  const power = record.power ?? Number(counting?.family === 'poisson');
  const scaled = residuals.map((residual, row) => residual / fitted[row] ** (power / 2));
  const steps = stepsOf(record, places);
  const means = (groups: number[][], values?: ArrayLike<number>) =>
    values && pack(groups.map((group) => group.reduce((sum, row) => sum + values[row], 0) / group.length));
  // A group's p is its median, as a mean of p-values would be no p-value.
  const estimates = (groups: number[][], { coefficients, standardErrors }: Term, p?: Float64Array) => ({
    values: means(groups, coefficients)!,
    standardErrors: means(groups, standardErrors),
    p: p && pack(groups.map((group) => Float64Array.from(group, (row) => p[row]).sort()[group.length >> 1])),
  });
  const varying = (term: Term, p = significanceOf(term, record)?.p) => ({
    ...estimates(places.rows, term, p),
    visits: steps && estimates(steps.rows, term, p),
  });
  const layer = (term: Term, k: number): Layer => ({
    name: term.name,
    ...varying(term),
    clusterCount: term.clusterCount,
    clusters: (term.clusterCount ?? 0) > 1 ? bySite(term.clusters) : undefined,
    support: bySite(term.borderSupport),
    borders: term.borders?.flatMap(({ clusters: [g, h], support }) => (support === undefined ? [] : [[g, h, support]])),
    segments: term.segments && packSegments(term.segments, drawn[k], placeOf),
    zones: zones &&
      term.zones && {
        shifts: pack([...zones.shifts[record.terms.slice(0, k).filter(({ global }) => !global).length]]),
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
    curves: record.curves?.map(({ name, x, effect, standardErrors }) => ({
      name,
      bend: record.terms.some((term) => term.name === name && !term.global),
      x: pack([...x], 8),
      effect: pack([...effect]),
      standardErrors: pack([...standardErrors]),
    })),
    residual: {
      name: 'residual',
      values: means(places.rows, scaled)!,
      visits: steps && { values: means(steps.rows, scaled)! },
    },
    steps: steps && { name: steps.name, labels: steps.labels, starts: steps.starts, sites: pack(steps.sites) },
    localR2: localR2 && { name: 'local R²', values: bySite(localR2)! },
    response: record.response,
    family: counting?.family,
    leftOut: record.leftOut !== undefined,
    ...observedAndFitted(record, rows),
    criterion: record.criterion,
    // In one order of keys, so that a saved model gives the very same page.
    trace: (record.search?.barred ? [] : record.trace)
      .filter((entry) => Number.isFinite(entry.score))
      .map(({ phase, score, df, clusters }) => ({ phase, score, df, clusters })),
  };
}
