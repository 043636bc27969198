// Each cluster of each term as a GeoJSON feature.
import { range } from '../../geometry/frame';
import type { FitRecord } from '../../model/record';
import type { Term } from '../../base/types';
import { collectionText } from './collection';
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

function* featuresOf(record: FitRecord, shapes?: Shape[]) {
  const outline = shapes ? unionOfShapes(shapes) : unionOfCells(record);
  for (const term of record.terms) {
    if (term.global || !term.clusters) continue;
    const members = Array.from({ length: term.clusterCount ?? 0 }, (): number[] => []);
    term.clusters.forEach((cluster, row) => members[cluster]?.push(row));
    const outlines = outline(members);
    for (const [cluster, rows] of members.entries()) {
      // One type throughout, since a GIS makes a layer of each.
      const geometry = { type: 'MultiPolygon', coordinates: outlines[cluster] };
      yield { properties: propertiesOf(record, term, cluster, rows), geometry };
    }
  }
}

/** `shapes` are the input's polygons by row, and `crs` says what they are in. */
export const regionsText = (record: FitRecord, shapes?: Shape[], crs?: unknown): Generator<string> =>
  collectionText(featuresOf(record, shapes), crs);
