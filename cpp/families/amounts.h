#pragma once

#include <vector>

#include "families/glm_response.h"

namespace scvc {

// A link that is known only to be normal, with this mean and variance.
struct UncertainLink {
  double mean;
  double variance = 0;
};

struct AmountLaw {
  double power;
  double dispersion;
};

// The one with the highest expected log likelihood. A large table is sampled.
AmountLaw likeliestLaw(const GlmResponse& amounts, const std::vector<UncertainLink>& links);

// The normal approximation to an amount's expected log likelihood: a step of variational Bayes, at φ = 1. Unlike
// Fisher's, its weight stays high where a positive amount was not expected, so a field cannot follow every row at no
// cost.
Family::Working workingAmount(double power, UncertainLink link, double rate, double size);

}  // namespace scvc
