// Counts, successes and amounts. A row's response is its *rate*: the count or the amount over its *size*, which
// is the exposure or the trials.
import { runNow } from '../native/addon';
import type { FamilyName, Law } from '../native/operations';

export type { FamilyName, Law };

type Column = Float64Array | number[];

/** The formulas of cpp/families/family.h, which says what each is. They take whole columns, since a call costs microseconds. */
export function familyOf({ family, power }: Law, overdispersion = 0) {
  const apply = (formula: string, ...given: Column[]) => {
    const columns = given.map((column) => (Array.isArray(column) ? Float64Array.from(column) : column));
    // The addon's arrays are of the main realm, where a sandbox such as jest's would not know them by `instanceof`.
    return new Float64Array(runNow('family', { family, power, overdispersion, formula, columns }).buffer);
  };
  return {
    held: (links: Column) => apply('held', links),
    mean: (links: Column) => apply('mean', links),
    link: (means: Column) => apply('link', means),
    variance: (means: Column) => apply('variance', means),
    mass: (sizes: Column) => apply('mass', sizes),
    excess: (means: Column, sizes: Column) => apply('excess', means, sizes),
    rateVariance: (means: Column, sizes: Column) => apply('rateVariance', means, sizes),
    deviance: (rates: Column, means: Column) => apply('deviance', rates, means),
    workingResponse: (links: Column, rates: Column) => apply('workingResponse', links, rates),
    workingWeight: (links: Column, sizes: Column) => apply('workingWeight', links, sizes),
    towardsRate: (means: Column, rates: Column, sizes: Column) => apply('towardsRate', means, rates, sizes),
    /** See cpp/families/variates.h. */
    drawRates: (means: Float64Array, sizes: Float64Array, seed: number) =>
      runNow('variates', { family, power, overdispersion, columns: [means, sizes], seed }),
  };
}
