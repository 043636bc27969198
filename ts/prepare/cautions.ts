import { range } from '../geometry/frame';
import type { Steps } from '../base/steps';
import { LATITUDE, LONGITUDE } from '../table/names';
import type { Warning } from '../base/types';
import { show } from '../base/wording';
import { collinearCautions, offsetCautions } from './column-cautions';
import type { Request } from './prepared';
import { remoteCaution } from './remote-rows';
import { normalizeWeights } from './standardize';

/** Signs that the coordinates do not mean what the space takes them to. */
function coordinateCautions({ design, encoding, spaceGiven }: Request): Warning[] {
  const [first, second] = encoding.coordinates;
  const swapped = LATITUDE.test(first) && LONGITUDE.test(second);
  const both = `${show(first)} and ${show(second)}`;
  if (encoding.space === 'lonlat' && swapped) {
    return [
      { code: 'AXES_SWAPPED', message: `Space 'lonlat' takes longitude first, but the coordinates are ${both}.` },
    ];
  }
  if (encoding.space !== 'plane') return [];
  const bounds = [range(design.x), range(design.y)];
  const named = swapped || (LONGITUDE.test(first) && LATITUDE.test(second));
  if (!spaceGiven && named && bounds.flat().every((bound) => Math.abs(bound) <= 360)) {
    const message = `${both} look like degrees, but were taken as a plane. Set space to 'lonlat', longitude first.`;
    return [{ code: 'DEGREES_AS_PLANE', message }];
  }
  const [narrow, wide] = bounds.map(([low, high]) => high - low).sort((a, b) => a - b);
  if (narrow <= 1e-9 * wide || wide <= 20 * narrow) return [];
  const message =
    `The ranges of ${both} differ by a factor of ${Math.round(wide / narrow)}. ` +
    "If their units differ, set space to 'section'.";
  return [{ code: 'MIXED_UNITS', message }];
}

/** All that the table shows to be doubtful before any fit. */
export function* inputCautions(request: Request): Steps<Warning[]> {
  const { design } = request;
  const remote = remoteCaution(request);
  // A remote row alone can stretch one axis.
  const coordinates = coordinateCautions(request).filter(({ code }) => !remote.length || code !== 'MIXED_UNITS');
  yield;
  const weights = normalizeWeights(design.outcomes[1] ?? design.columns[0]);
  const columns = [...offsetCautions(request, weights), ...collinearCautions(request, weights)];
  yield;
  return [...design.warnings, ...coordinates, ...remote, ...columns];
}

/** Where a covariate does not change, nothing tells its slope from the intercept. `column` is sorted by site. */
export function flatCaution(name: string, column: Float64Array, rowStart: Int32Array, pairs: Int32Array): Warning[] {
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
  if (flat < 0.25) return [];
  const message =
    `Term ${show(name)} is locally constant around ${Math.round(100 * flat)}% of the locations, where the data say ` +
    "nothing of its coefficient. Consider listing it in 'global'.";
  return [{ code: 'LOCALLY_SINGULAR', message }];
}
