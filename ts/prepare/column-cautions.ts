// Covariates that a fit accepts, but whose coefficients would mislead.
import { figure } from '../base/figures';
import { termsOf } from '../design/design';
import type { Warning } from '../base/types';
import { list, show } from '../base/wording';
import { correlationsOf, invert } from './least-squares';
import type { Request } from './prepared';
import { moments } from './standardize';

/** In standard deviations. Shares, ratings and logarithms mostly lie within it; years and kelvins lie beyond. */
const FAR_FROM_ZERO = 20;
/** A variance inflation that makes a standard error ten times wider. The textbooks' 10 is common in sound models. */
const INFLATION = 100;
/** A partner's standardised coefficient, as a share of the largest, below which it is not worth naming. */
const PARTNER = 0.1;

/** Such a column is nearly a multiple of the intercept's, so the two trade borders. A global term has none. */
export function offsetCautions({ design, encoding }: Request, weights: Float64Array): Warning[] {
  const names = termsOf(encoding).map(({ name }) => name);
  return encoding.covariates.flatMap(({ name, global, levels }) => {
    if (global || levels) return [];
    const { mean, deviation } = moments(design.columns[names.indexOf(name)], weights);
    if (!(Math.abs(mean) > FAR_FROM_ZERO * deviation)) return [];
    const message =
      `Covariate ${show(name)} lies far from zero (mean ${figure(mean)}, standard deviation ${figure(deviation, 2)}), ` +
      "so a border in its slope may be missed, or copied into the intercept. List it in 'center'.";
    return [{ code: 'FAR_FROM_ZERO', message }];
  });
}

/** One warning for each group of columns of which one is nearly determined by the others. */
export function collinearCautions({ design, encoding }: Request, weights: Float64Array): Warning[] {
  const names = termsOf(encoding)
    .slice(1)
    .map(({ name }) => name);
  const size = names.length;
  if (size < 2) return [];
  // The diagonal holds the variance inflation factors, and each row that column's regression on the rest.
  const inverse = invert(correlationsOf(design.columns.slice(1), weights), size);
  const inflation = (j: number) => inverse[j * size + j];
  // A category's dummies inflate each other whenever its reference level is rare, which harms nothing.
  const numeric = encoding.covariates.flatMap(({ name, levels }) => (levels ? [] : [names.indexOf(name)]));
  const named = new Set<number>();
  const warnings: Warning[] = [];
  for (const j of numeric.filter((each) => inflation(each) > INFLATION)) {
    if (named.has(j)) continue;
    const slopes = names.map((_, k) => (k === j ? 0 : Math.abs(inverse[j * size + k])));
    const partners = [...slopes.keys()].filter((k) => slopes[k] >= PARTNER * Math.max(...slopes));
    for (const k of partners) named.add(k);
    const others = partners.map((k) => show(names[k]));
    const message =
      `Column ${show(names[j])} is nearly collinear with ${list(others, 20)} (variance inflation ` +
      `${figure(inflation(j), 2)}), so their separate coefficients mean little. Leave one of them out.`;
    warnings.push({ code: 'NEARLY_COLLINEAR', message });
  }
  return warnings;
}
