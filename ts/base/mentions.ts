// Text that speaks of places, to which the report can then zoom. Both Node and the browser read this file.

/** On one term's maps, and perhaps at one time: a box in the fit's coordinates, one of its clusters, or the border of two zones. */
export type Target = { term: string; time?: number } & (
  Record<'x' | 'y', [number, number]> | { cluster: number } | { zones: readonly [string, string] }
);

export interface Mention {
  text: string;
  target: Target;
}

export type Phrase = string | Mention | readonly Phrase[];

export const partsOf = (phrase: Phrase): (string | Mention)[] =>
  typeof phrase === 'string' || 'text' in phrase ? [phrase] : phrase.flatMap(partsOf);

export const textOf = (phrase: Phrase): string =>
  partsOf(phrase)
    .map((part) => (typeof part === 'string' ? part : part.text))
    .join('');

/** A template whose values may be mentions. */
export const say = (words: TemplateStringsArray, ...values: Phrase[]): Phrase =>
  words.map((text, at) => [text, values[at] ?? '']);

export const paragraph = (sentences: Phrase[]): Phrase => sentences.map((each, at) => (at ? [' ', each] : each));

/** A table whose rows may each be of a place. */
export interface Listing {
  title: string;
  heading: string[];
  rows: { cells: string[]; target?: Target }[];
  /** Words for the rows from this one on, where they are left out. */
  rest?: (first: number) => string;
}
