// Turns the released formats into the present one. Nothing else knows of them.
import type { Saved } from './schema';

type Extension = Saved['extension'];
type Kriged = Extract<Extension, { kind: 'kriged' }>;
type Effects = NonNullable<Kriged['effects']>;
type Search = NonNullable<Saved['facts']['search']>;

type Kriged3 = Omit<Kriged, 'ballot' | 'effects'> & {
  /** Set where the model was first saved in format 2. */
  plainVote?: true;
  effects?: Omit<Effects, 'plan'> & { layout: Omit<Effects['plan'], 'ranks' | 'shocks'> & { levels: number[] } };
};

/** Formats 1 and 2 have its shape too, but for what `fromFormat2` adds. */
interface Format3 extends Omit<Saved, 'extension' | 'facts'> {
  field: Exclude<Extension, Kriged> | Kriged3;
  facts: Omit<Saved['facts'], 'chosen' | 'search'> & {
    search?: Omit<Search, 'jumpsAtMeans'> & Partial<Record<'first' | 'ending' | 'proposals', unknown>>;
  };
}

/** Its default fit ran one search on all the rows, and then the resamples. It had no segments. */
function fromFormat2(old: Format3): Format3 {
  const { field, facts } = old;
  if (field.kind !== 'kriged' || !facts.search || 'finished' in (facts.search as object)) return old;
  const search = { ...facts.search, finished: 1 + facts.search.resamples, failed: 0 };
  return { ...old, facts: { ...facts, search }, field: { ...field, segments: [], plainVote: true } };
}

function krigedOf({ plainVote, effects, ...kept }: Kriged3): Kriged {
  const ballot = plainVote
    ? { stretch: new Float64Array(2), power: 2 }
    : { stretch: kept.fits[0].covariance.stretch, power: 3 };
  if (!effects) return { ...kept, ballot };
  const { layout, ...found } = effects;
  const { levels, ...plan } = layout;
  const ranks = levels.map((count) => Int32Array.from(Array(count).keys()));
  return { ...kept, ballot, effects: { ...found, plan: { ...plan, ranks, shocks: [] } } };
}

const SEARCH_FAILED = {
  code: 'SEARCH_FAILED',
  message: 'Every search for borders failed. This is the fit without borders, and the data may have some.',
};

function fromFormat3({ field, facts: { search, ...facts }, ...kept }: Format3): Saved {
  const extension = field.kind === 'kriged' ? krigedOf(field) : field;
  if (!search) return { ...kept, extension, facts: { ...facts, chosen: [] } };
  for (const key of ['first', 'ending', 'proposals'] as const) delete search[key];
  const warnings = [...facts.warnings, ...(search.finished === 0 && search.failed > 0 ? [SEARCH_FAILED] : [])];
  return { ...kept, extension, facts: { ...facts, chosen: [], search: { ...search, jumpsAtMeans: false }, warnings } };
}

/** The checksum does not cover the version, so a model's own shape tells its format. */
export const migrate = (saved: object): Saved =>
  'field' in saved ? fromFormat3(fromFormat2(saved as Format3)) : (saved as Saved);
