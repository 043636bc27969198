// Counts and successes at given links.
import { type FamilyName, familyOf } from '../../families/family';
import { quantile } from '../../families/interval';

export interface CountDesign {
  family: FamilyName;
  /** The mean exposure, or the trials. */
  size?: number;
  overdispersion: number;
}

/** Draws the response, and the column of its size if it has one. Exposures lie from half their mean to 1.5 times it. */
export function drawCounts({ family, size, overdispersion }: CountDesign, links: Float64Array, uniform: () => number) {
  const poisson = family === 'poisson';
  const sizes = links.map(() => (size === undefined ? 1 : poisson ? size * (0.5 + uniform()) : size));
  const y = familyOf({ family })
    .mean(links)
    .map((mean, i) => quantile({ family, mean, size: sizes[i], overdispersion }, uniform()));
  if (size === undefined) return { table: { y }, options: { family } };
  const column = poisson ? 'exposure' : 'trials';
  return { table: { y, [column]: sizes }, options: { family, [column]: column } };
}
