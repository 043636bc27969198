import { canonicalLongitude, range } from '../geometry/frame';
import type { FitRecord } from '../model/record';
import type { Axis, Layer, Packed, Payload } from './payload';

/** A map has fewer pixels than this, so more rows would only slow the page. */
export const MOST_ROWS_DRAWN = 200_000;

const DEPTH = /depth|^dep$|^pres(s|sure)?($|[^a-z])|dbar|tiefe|profond|profund/i;

/** Single precision is plenty for a colour or a tooltip, once scaled into its range. Coordinates need double. */
function pack(values: readonly number[], bytes: 4 | 8 = 4): Packed {
  const [low, high] = range(values);
  const largest = Math.max(-low, high);
  const scale = bytes === 4 && largest > 0 && largest < Infinity ? 2 ** Math.floor(Math.log2(largest)) : 1;
  const floats = bytes === 4 ? new Float32Array(values.map((value) => value / scale)) : new Float64Array(values);
  return { base64: Buffer.from(floats.buffer).toString('base64'), bytes, scale };
}

/** The rows that were fitted, thinned if need be. A golden-ratio sequence cannot fall in step with a grid. */
function rowsToDraw({ x, rows }: FitRecord): number[] {
  const share = MOST_ROWS_DRAWN / rows;
  const kept: number[] = [];
  x.forEach((value, row) => !Number.isNaN(value) && (row * 0.6180339887498949) % 1 < share && kept.push(row));
  return kept;
}

function groupBySite({ x, y }: FitRecord, rows: number[]): number[][] {
  const sites: number[][] = [];
  for (const row of rows.toSorted((a, b) => x[a] - x[b] || y[a] - y[b])) {
    const last = sites.at(-1);
    if (last && x[last[0]] === x[row] && y[last[0]] === y[row]) last.push(row);
    else sites.push([row]);
  }
  return sites;
}

/** Longitudes from -180 or from 0, whichever keeps the data in one piece. */
function unbroken(longitudes: number[]): number[] {
  const atlantic = longitudes.map((longitude) => canonicalLongitude(longitude, 0));
  const pacific = atlantic.map((longitude) => (longitude < 0 ? longitude + 360 : longitude));
  const [[west, east], [from, to]] = [range(atlantic), range(pacific)];
  return to - from < east - west - 5 ? pacific : atlantic;
}

function geometry({ space, coordinates: names }: FitRecord, x: number[], y: number[]) {
  const longitude = space === 'lonlat';
  const axes = [longitude ? unbroken(x) : x, y].map((values, axis) => ({ name: names[axis], values }));
  if (DEPTH.test(names[0]) && !DEPTH.test(names[1]) && !longitude) axes.reverse();
  const [low, high] = range(axes[1].values);
  const [across, up] = axes.map(({ name, values }): Axis => ({ name, values: pack(values, 8) }));
  const degreeOfLongitude = Math.max(0.1, Math.cos((((low + high) / 2) * Math.PI) / 180));
  return {
    x: across,
    y: up,
    // Depths written as negative heights already point down.
    downward: DEPTH.test(up.name) && low + high > 0,
    longitude,
    aspect: space === 'section' ? undefined : longitude ? degreeOfLongitude : 1,
  };
}

export function payloadOf(record: FitRecord): Payload {
  const { fitted, residuals, localR2 } = record;
  const rows = rowsToDraw(record);
  const sites = groupBySite(record, rows);
  const bySite = (values: ArrayLike<number>) => sites.map(([row]) => values[row]);
  const meanResiduals = sites.map((site) => site.reduce((sum, row) => sum + residuals[row], 0) / site.length);
  const layer = (term: FitRecord['terms'][number]): Layer => ({
    name: term.name,
    values: pack(bySite(term.coefficients)),
    standardErrors: term.standardErrors && pack(bySite(term.standardErrors)),
    clusterCount: term.clusterCount,
    clusters: term.clusters && (term.clusterCount ?? 0) > 1 ? pack(bySite(term.clusters)) : undefined,
  });
  return {
    ...geometry(record, bySite(record.x), bySite(record.y)),
    terms: record.terms.filter((term) => !term.global).map(layer),
    residual: { name: 'residual', values: pack(meanResiduals) },
    localR2: localR2 && { name: 'local R²', values: pack(bySite(localR2)) },
    response: record.response,
    fitted: pack(rows.map((row) => fitted[row])),
    observed: pack(rows.map((row) => fitted[row] + residuals[row])),
    criterion: record.criterion,
    trace: record.trace.filter((entry) => Number.isFinite(entry.score)),
  };
}
