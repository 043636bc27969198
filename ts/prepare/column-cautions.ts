// Covariates that a fit accepts, but whose coefficients would mislead.
import type { Caution } from '../base/cautions';
import { sum } from '../base/mean';
import { termsOf } from '../design/design';
import { regress, scoresOf } from './collinearity';
import type { Request } from './prepared';
import { moments } from './standardize';

/** In standard deviations. Shares, ratings and logarithms mostly lie within it; years and kelvins lie beyond. */
const FAR_FROM_ZERO = 20;
/** A variance inflation that makes a standard error ten times wider. The textbooks' 10 is common in sound models. */
const INFLATION = 100;
/** A partner's standardised coefficient, as a share of the largest, below which it is not worth naming. */
const PARTNER = 0.1;

/** Such a column is nearly a multiple of the intercept's, so the two trade borders. A global term has none. */
export function offsetCautions({ design, encoding, shiftOrigins }: Request, weights: Float64Array): Caution[] {
  if (shiftOrigins) return [];
  const names = termsOf(encoding).map(({ name }) => name);
  return encoding.covariates.flatMap(({ name, global, levels }): Caution[] => {
    if (global || levels) return [];
    const found = moments(design.columns[names.indexOf(name)], weights);
    const isFar = Math.abs(found.mean) > FAR_FROM_ZERO * found.deviation;
    return isFar ? [{ kind: 'farFromZero', column: name, ...found }] : [];
  });
}

/** One warning for each group of columns of which one is nearly determined by the others. */
export function collinearCautions({ design, encoding }: Request, weights: Float64Array): Caution[] {
  const names = termsOf(encoding)
    .slice(1)
    .map(({ name }) => name);
  const size = names.length;
  if (size < 2) return [];
  // Over the total weight, the diagonal holds the variance inflation factors, and each row that column's regression on the rest.
  const scores = design.columns.slice(1).map((column) => scoresOf(column, weights));
  const { inverse } = regress(scores, weights, weights);
  const total = sum(weights);
  const inflation = (j: number) => total * inverse[j * size + j];
  // A category's dummies inflate each other whenever its reference level is rare, which harms nothing.
  const numeric = encoding.covariates.flatMap(({ name, levels }) => (levels ? [] : [names.indexOf(name)]));
  const named = new Set<number>();
  const cautions: Caution[] = [];
  for (const j of numeric.filter((each) => inflation(each) > INFLATION)) {
    if (named.has(j)) continue;
    const slopes = names.map((_, k) => (k === j ? 0 : Math.abs(inverse[j * size + k])));
    const partners = [...slopes.keys()].filter((k) => slopes[k] >= PARTNER * Math.max(...slopes));
    for (const k of partners) named.add(k);
    const others = partners.map((k) => names[k]);
    cautions.push({ kind: 'nearlyCollinear', column: names[j], others, inflation: inflation(j) });
  }
  return cautions;
}
