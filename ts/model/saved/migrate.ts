import type { SearchRecord } from '../record';
import type { ModelState } from '../state';

type SearchOfFormat2 = Pick<SearchRecord, 'resamples' | 'borderedShare' | 'startCapped'> &
  NonNullable<SearchRecord['first']>;

/**
 * Brings a state that was just read up to the present format, in place. Format 2 only added to format 1, so that step
 * needs nothing. Format 4 lets a term's clusters share a surface, which a negative label marks.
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
  if (version < 4 && facts.search?.finished === 0 && facts.search.failed > 0) {
    const message = 'Every search for borders failed. This is the fit without borders, and the data may have some.';
    facts.warnings = [...facts.warnings, { code: 'SEARCH_FAILED', message }];
  }
  return state;
}
