import { sum } from '../base/mean';
import { familyOf } from './family';
import type { GlmResponse } from './glm-response';

/** The mean, over the rows that count, of the factor that an overdispersion puts on the variance. */
export function meanInflation(glm: GlmResponse, links: Float64Array, overdispersion: number): number {
  const { sizes, weights } = glm;
  const model = familyOf(glm);
  const excess = model.excess(model.mean(links), sizes).reduce((total, value, r) => total + weights[r] * value, 0);
  return 1 + (overdispersion * excess) / sum(weights);
}
