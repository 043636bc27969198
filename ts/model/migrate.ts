import type { SearchRecord } from './record';
import type { ModelState } from './state';

type SearchOfFormat2 = Pick<SearchRecord, 'resamples' | 'borderedShare'> & NonNullable<SearchRecord['first']>;

/**
 * Brings a state that was just read up to the present format, in place. Format 2 only added to format 1, so that step
 * needs nothing.
 */
export function migrate(state: ModelState, version: number): ModelState {
  const { facts, field } = state;
  // The checksum does not cover the version, so a step also checks that the state has the older shape.
  if (version < 3 && field.kind === 'kriged' && !Object.hasOwn(field, 'segments')) {
    const { ending, proposals, resamples, borderedShare } = facts.search as unknown as SearchOfFormat2;
    const first = { ending, proposals };
    facts.search = { finished: 1 + resamples, failed: 0, resamples, borderedShare, first };
    field.segments = [];
  }
  return state;
}
