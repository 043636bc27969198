// Whether kept borders and variances still suit the rows. They are held against the last fresh fit, so that many small refits add up.
import type { Caution } from '../../base/cautions';
import type { Fitness } from '../../model/state';

/** Variances that are out by less than this change no prediction or interval that anyone would notice. */
const LEAST_CHANGE = 0.1;
/** In standard errors. */
const CLEAR = 3;
/** Of the sites, beyond the model's reach. No search has looked there. */
const MOST_FAR_SHARE = 0.05;
/** A search of so many times the rows finds borders that were too faint before. */
const MOST_GROWTH = 2;

export function staleCautions(fresh: Fitness, now: Omit<Fitness, 'price' | 'outliers'>, farShare: number): Caution[] {
  const cautions: Caution[] = [];
  // The logarithm of a mean of n normal squares has a variance of 2 / n.
  const ratio = now.misfit / fresh.misfit;
  if (Math.abs(Math.log(ratio)) > Math.max(LEAST_CHANGE, CLEAR * Math.sqrt(2 / fresh.rows + 2 / now.rows)))
    cautions.push({ kind: 'variancesChanged', ratio: Math.sqrt(ratio) });

  const faded = now.borders.filter(({ term, first, second, jump, standardError }) => {
    const was = fresh.borders.find((each) => each.term === term && each.first === first && each.second === second);
    if (!was) return false;
    return jump / was.jump < 0.5 && Math.abs(jump - was.jump) > CLEAR * Math.hypot(standardError, was.standardError);
  });
  if (faded.length > 0) cautions.push({ kind: 'bordersFaded', terms: [...new Set(faded.map(({ term }) => term))] });

  if (farShare > MOST_FAR_SHARE) cautions.push({ kind: 'mapOutgrown', share: farShare });
  if (now.rows > MOST_GROWTH * fresh.rows)
    cautions.push({ kind: 'rowsOutgrown', rows: now.rows, searched: fresh.rows });
  return cautions;
}
