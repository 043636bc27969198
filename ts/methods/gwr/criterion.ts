import { aiccOf, floorSquares } from '../../model/diagnostics';
import type { GwrScore } from '../../native/gwr-operations';
import type { Options } from '../../design/options';
import type { Prepared } from '../../prepare/prepared';

/** With a smaller share of repeat visits among the rows, a few duplicated records could pass for site effects. */
const LEAST_SHARE = 0.1;
/** Fewer give the variance within sites only to a third or worse. */
const LEAST_REVISITS = 20;

/** Whether enough rows share their sites for a site, rather than a row, to be the unit that is left out. */
export function isRevisited({ mass, observations }: Prepared): boolean {
  const revisits = mass.reduce((total, rows) => total + Math.max(0, rows - 1), 0);
  return revisits >= Math.max(LEAST_REVISITS, LEAST_SHARE * observations);
}

export const criterionName = (criterion: Options['criterion'], bySite: boolean) =>
  criterion === 'cv' ? (bySite ? 'CV by site' : 'CV') : bySite ? 'AICc and CV by site' : 'AICc';

/**
 * AICc is n log(RSS exp(2h / (1 − h))) and a constant, for large n and a mean leverage h. This is that estimate of the
 * squared errors on new rows. It has no bound where a few rows fit themselves, so their cross-validation caps it.
 */
function squaresByAicc({ units, rss, df, press }: GwrScore['rows']): number {
  return df < units ? Math.min(press, floorSquares(rss, units) * Math.exp((2 * df) / (units - df))) : press;
}

/** A bandwidth's degrees of freedom and score. */
export function criterionOf({ rows, sites }: GwrScore, criterion: Options['criterion'], data: Prepared) {
  const n = data.observations;
  const df = data.globals.length + rows.df + sites.df;
  if (criterion !== 'cv' && sites.units === 0) return { df, score: aiccOf(rows.rss, df, n) };
  // Visits to one site predict each other, so AICc can speak only for the rows that are alone at theirs.
  const squares = (criterion === 'cv' ? rows.press : squaresByAicc(rows)) + sites.press;
  const units = rows.units + sites.units;
  return { df, score: n * Math.log(floorSquares(squares, units) / units) };
}
