import type { SearchRecord } from './record';
import type { ModelState } from './state';

type SearchOfFormat2 = Pick<SearchRecord, 'resamples' | 'borderedShare' | 'startCapped'> &
  NonNullable<SearchRecord['first']>;

/**
 * Brings a state that was just read up to the present format, in place. Format 2 only added to format 1, so that step
 * needs nothing.
 */
export function migrate(state: ModelState, version: number): ModelState {
  const { facts, field } = state;
  // The checksum does not cover the version, so a step also checks that the state has the older shape.
  if (version < 3 && field.kind === 'kriged' && !Object.hasOwn(field, 'segments')) {
    const { ending, proposals, ...kept } = facts.search as unknown as SearchOfFormat2;
    facts.search = { ...kept, finished: 1 + kept.resamples, failed: 0, first: { ending, proposals } };
    field.segments = [];
    field.plainVote = true;
  }
  return state;
}
