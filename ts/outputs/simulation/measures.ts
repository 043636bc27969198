import { ScvcError } from '../../base/errors';
import type { Term } from '../../base/types';
import { list, show } from '../../base/wording';
import type { TermAccuracy, TrueTerm } from './types';

type Estimate = Pick<Term, 'name' | 'coefficients' | 'clusters'>;

/** The paper's measures of a model, or of a prediction, for each term of the truth. Dropped rows do not count. */
export function measure<Name extends string>(
  model: { readonly terms: readonly Estimate[] },
  truth: Readonly<Record<Name, Pick<TrueTerm, 'coefficients' | 'regions'>>>,
): Record<Name, TermAccuracy> {
  const terms: unknown = model?.terms;
  if (!Array.isArray(terms)) throw invalid(`measure needs a model; received ${show(model)}.`);
  if (typeof truth !== 'object' || truth === null) throw invalid(`measure needs the truth; received ${show(truth)}.`);

  const entries = (Object.keys(truth) as Name[]).map((name) => {
    const term = model.terms.find((candidate) => candidate.name === name);
    if (!term) {
      const names = list(model.terms.map((other) => show(other.name)));
      throw invalid(`The truth has a term ${show(name)}, but the model's terms are ${names}.`);
    }
    const n = term.coefficients.length;
    if (truth[name]?.coefficients?.length !== n || truth[name].regions?.length !== n) {
      throw invalid(
        `The truth of ${show(name)} must have ${n} coefficients and regions; received ${show(truth[name])}.`,
      );
    }
    return [name, accuracy(term, truth[name].coefficients, truth[name].regions)];
  });
  return Object.fromEntries(entries) as Record<Name, TermAccuracy>;
}

const invalid = (message: string) => new ScvcError('INVALID_VALUE', message);

function accuracy({ coefficients, clusters }: Estimate, expected: Float64Array, regions: Int32Array): TermAccuracy {
  let rows = 0;
  let squares = 0;
  // The contingency table, sparse: rows by cluster, then by region.
  const cells = new Map<number, Map<number, number>>();
  for (let i = 0; i < coefficients.length; i++) {
    if (Number.isNaN(coefficients[i])) continue;
    rows++;
    squares += (coefficients[i] - expected[i]) ** 2;
    if (!clusters) continue;
    const byRegion = cells.get(clusters[i]) ?? new Map<number, number>();
    cells.set(clusters[i], add(byRegion, regions[i], 1));
  }
  const mse = squares / rows;
  return clusters ? { mse, randIndex: randIndex(cells, rows), clusterCount: cells.size } : { mse };
}

const add = (counts: Map<number, number>, key: number, count: number) =>
  counts.set(key, (counts.get(key) ?? 0) + count);
const pairs = (size: number) => (size * (size - 1)) / 2;

/** The pairs in dispute are those in one cluster, plus those in one region, less twice those in both. */
function randIndex(cells: Map<number, Map<number, number>>, rows: number): number {
  const regionSizes = new Map<number, number>();
  let disputed = 0;
  for (const byRegion of cells.values()) {
    let clusterSize = 0;
    for (const [region, count] of byRegion) {
      clusterSize += count;
      add(regionSizes, region, count);
      disputed -= 2 * pairs(count);
    }
    disputed += pairs(clusterSize);
  }
  for (const size of regionSizes.values()) disputed += pairs(size);
  return rows < 2 ? 1 : 1 - disputed / pairs(rows);
}
