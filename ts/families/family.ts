// Counts and successes under their canonical links, as in cpp/family.h. A row's response is its *rate*: the count over
// its *size*, which is the exposure or the trials.

export type FamilyName = 'poisson' | 'binomial';

export interface Family {
  link(mean: number): number;
  mean(link: number): number;
  /** V(μ), which is also dμ/dη. */
  variance(mean: number): number;
  /** An overdispersion of ρ multiplies the variance by 1 + ρ · this: the negative binomial, and the beta-binomial. */
  excess(mean: number, size: number): number;
  /** For a size of 1. */
  deviance(rate: number, mean: number): number;
}

/** Past this the link is held, so that separated data keep finite working responses. */
const MOST_LINK = 30;

export const held = (link: number) => Math.min(MOST_LINK, Math.max(-MOST_LINK, link));

const logRatio = (observed: number, expected: number) => (observed > 0 ? observed * Math.log(observed / expected) : 0);

export const FAMILIES: Record<FamilyName, Family> = {
  poisson: {
    link: Math.log,
    mean: (link) => Math.exp(held(link)),
    variance: (mean) => mean,
    excess: (mean, size) => mean * size,
    deviance: (rate, mean) => Math.max(0, 2 * (logRatio(rate, mean) - (rate - mean))),
  },
  binomial: {
    link: (mean) => Math.log(mean / (1 - mean)),
    mean: (link) => 1 / (1 + Math.exp(-held(link))),
    variance: (mean) => mean * (1 - mean),
    excess: (_, size) => Math.max(0, size - 1),
    deviance: (rate, mean) => Math.max(0, 2 * (logRatio(rate, mean) + logRatio(1 - rate, 1 - mean))),
  },
};
