import type { Caution } from '../base/cautions';
import type { Steps } from '../base/steps';
import { range } from '../geometry/frame';
import { collinearCautions, offsetCautions } from './column-cautions';
import type { Request } from './prepared';
import { remoteCaution } from './remote-rows';
import { normalizeWeights } from './standardize';

/** Signs that the coordinates do not mean what the space takes them to. */
function coordinateCautions({ design, encoding: { space, coordinates } }: Request): Caution[] {
  if (space !== 'plane') return [];
  const bounds = [range(design.x), range(design.y)];
  const [narrow, wide] = bounds.map(([low, high]) => high - low).sort((a, b) => a - b);
  if (narrow <= 1e-9 * wide || wide <= 20 * narrow) return [];
  return [{ kind: 'mixedUnits', coordinates, ratio: wide / narrow }];
}

/** All that the table shows to be doubtful before any fit. */
export function* inputCautions(request: Request): Steps<Caution[]> {
  const { design } = request;
  const remote = remoteCaution(request);
  // A remote row alone can stretch one axis.
  const coordinates = coordinateCautions(request).filter(({ kind }) => !remote.length || kind !== 'mixedUnits');
  yield;
  const weights = normalizeWeights(design.outcomes[1] ?? design.columns[0]);
  const columns = [...offsetCautions(request, weights), ...collinearCautions(request, weights)];
  yield;
  return [...design.cautions, ...coordinates, ...remote, ...columns];
}

/** Where a covariate does not change, nothing tells its slope from the intercept. `column` is sorted by site. */
export function flatCaution(name: string, column: Float64Array, rowStart: Int32Array, pairs: Int32Array): Caution[] {
  let changes = new Uint8Array(rowStart.length - 1);
  for (let s = 0; s < changes.length; s++) {
    for (let r = rowStart[s] + 1; r < rowStart[s + 1]; r++) if (column[r] !== column[r - 1]) changes[s] = 1;
  }
  // Marks every site within two steps of a change.
  for (let step = 0; step < 2; step++) {
    const next = changes.slice();
    for (let e = 0; e < pairs.length; e += 2) {
      const i = pairs[e];
      const j = pairs[e + 1];
      if (changes[i] || changes[j] || column[rowStart[i]] !== column[rowStart[j]]) next[i] = next[j] = 1;
    }
    changes = next;
  }
  const flat = 1 - changes.reduce((sum, mark) => sum + mark, 0) / changes.length;
  return flat < 0.25 ? [] : [{ kind: 'locallyConstant', term: name, share: flat }];
}
