// Each cluster of each term as a GeoJSON feature.
import { range } from '../geometry/frame';
import type { FitRecord } from '../model/record';
import type { Term } from '../types';
import { unionOfCells, unionOfShapes } from './outlines';
import type { Shape } from './shape';

const meanOver = (rows: number[], values: Float64Array) =>
  rows.reduce((sum, row) => sum + values[row], 0) / rows.length;

function propertiesOf({ terms }: FitRecord, term: Term, cluster: number, rows: number[]) {
  const [min, max] = range(rows.map((row) => term.coefficients[row]));
  const supports = (term.borders ?? []).flatMap(({ clusters, support }) =>
    support !== undefined && clusters.includes(cluster) ? [support] : [],
  );
  return {
    term: term.name,
    cluster,
    rows: rows.length,
    mean: meanOver(rows, term.coefficients),
    min,
    max,
    se: term.standardErrors ? meanOver(rows, term.standardErrors) : null,
    // A region stands apart only if all of its borders do.
    support: supports.length ? range(supports)[0] : null,
    ...Object.fromEntries(terms.map(({ name, coefficients }) => [`beta_${name}`, meanOver(rows, coefficients)])),
  };
}

/**
 * The text of a FeatureCollection, in pieces. `shapes` are the input's polygons by row, and `crs` says what they are
 * in.
 */
export function* regionsText(record: FitRecord, shapes?: Shape[], crs?: unknown): Generator<string> {
  const outline = shapes ? unionOfShapes(shapes) : unionOfCells(record);
  yield `{"type":"FeatureCollection",${crs === undefined ? '' : `"crs":${JSON.stringify(crs)},`}"features":[`;
  let separator = '';
  for (const term of record.terms) {
    if (term.global || !term.clusters) continue;
    const members = Array.from({ length: term.clusterCount ?? 0 }, (): number[] => []);
    term.clusters.forEach((cluster, row) => members[cluster]?.push(row));
    const outlines = outline(members);
    for (const [cluster, rows] of members.entries()) {
      // One type throughout, since a GIS makes a layer of each.
      const geometry = { type: 'MultiPolygon', coordinates: outlines[cluster] };
      const feature = { type: 'Feature', properties: propertiesOf(record, term, cluster, rows), geometry };
      yield `${separator}\n${JSON.stringify(feature)}`;
      separator = ',';
    }
  }
  yield '\n]}\n';
}
