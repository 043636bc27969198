// Names such as `log(price)`, `age^2` and `rain:sqrt(area)`. They are matched against columns, and never run as code.

/** A function's name, or a power. */
export type Transform = 'log' | 'log1p' | 'sqrt' | number;

/** An expression is a product of these. */
export interface Factor {
  column: string;
  /** Innermost first. */
  transforms: Transform[];
}

const FUNCTION = /^(log|log1p|sqrt)\((.+)\)$/s;
const POWER = /^(.+)\^\s*(-?\d{1,2}(?:\.\d+)?)$/s;
/** Far more than a model has use for. It bounds the work on a name of any length. */
const MOST_PARTS = 12;

type Finder = (name: string) => string | undefined;

/** With its outermost transform taken off. */
function peel(text: string): [inner: string, transform: Transform] | undefined {
  const [, base, power] = POWER.exec(text) ?? [];
  if (base) return [base.trim(), Number(power)];
  const [, name, inner] = FUNCTION.exec(text) ?? [];
  return name ? [inner.trim(), name as Transform] : undefined;
}

function factorOf(text: string, find: Finder, depth = MOST_PARTS): Factor | undefined {
  const column = find(text);
  if (column !== undefined) return { column, transforms: [] };
  const peeled = depth > 0 ? peel(text) : undefined;
  const inner = peeled && factorOf(peeled[0], find, depth - 1);
  return inner && { column: inner.column, transforms: [...inner.transforms, peeled[1]] };
}

/** `find` gives the column that a name means, if any. A column's own name may hold colons, so the longest match wins. */
export function parseExpression(name: string, find: Finder): Factor[] | undefined {
  const parts = name.split(':');
  const from = (start: number): Factor[] | undefined => {
    for (let end = parts.length; end > start && (end === parts.length || parts.length <= MOST_PARTS); end--) {
      const text = parts.slice(start, end).join(':');
      const factor = factorOf(text === name ? name : text.trim(), find);
      const rest = factor && (end === parts.length ? [] : from(end));
      if (rest) return [factor, ...rest];
    }
    return undefined;
  };
  return from(0);
}

/** The columns that an expression names, were none of their names like an expression. */
export const namesIn = (name: string): string[] =>
  name.split(':', MOST_PARTS).map((part) => {
    let text = part.trim();
    for (let depth = 0; depth < MOST_PARTS; depth++) text = peel(text)?.[0] ?? text;
    return text;
  });

function domainOf(transform: Transform): string {
  if (transform === 'log') return 'a positive number, to take its logarithm';
  if (transform === 'log1p') return 'a number above -1, to take log1p';
  return transform === 'sqrt'
    ? 'a number of at least 0, to take its root'
    : `a number that has a power of ${transform}`;
}

/** The value, with NaN for a missing one. Outside a transform's domain, the words for what it expects. */
export function transformed(value: number, transforms: Transform[]): number | string {
  for (const transform of Number.isNaN(value) ? [] : transforms) {
    value = typeof transform === 'number' ? value ** transform : Math[transform](value);
    if (!Number.isFinite(value)) return domainOf(transform);
  }
  return value;
}

/** A value that the transform cannot give is taken for the nearest that it can. An even power has the positive root. */
function undone(transform: Transform, value: number): number {
  if (transform === 'log') return Math.exp(value);
  if (transform === 'log1p') return Math.expm1(value);
  const power = transform === 'sqrt' ? 0.5 : transform;
  return power % 2 === 1 ? Math.sign(value) * Math.abs(value) ** (1 / power) : Math.max(0, value) ** (1 / power);
}

/** Undefined for a power of 0 or less: a normal value may be near 0, so the column itself would have no mean. */
export function inverseOf(transforms: Transform[]): ((value: number) => number) | undefined {
  if (transforms.some((transform) => typeof transform === 'number' && transform <= 0)) return undefined;
  return (value) => transforms.reduceRight<number>((inner, transform) => undone(transform, inner), value);
}
