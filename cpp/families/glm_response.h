#pragma once

#include <vector>

#include "families/family.h"
#include "support/matrix.h"

namespace scvc {

// The response of a generalised linear model, by row: counts, successes or amounts.
struct GlmResponse {
  Family family;
  std::vector<double> rates;
  std::vector<double> sizes;
  std::vector<double> weights;

  void validate(int rows) const;

  // ρ by pseudo-likelihood, about a fit of so many degrees of freedom. With r a row's Pearson residual and
  // φ = 1 + ρ · excess, it is the root of Σ (excess / φ) (r² / φ − (1 − df / n)), or 0 if that is negative from the
  // start. For amounts, φ may be under 1.
  double overdispersion(const Vector& links, double df) const;
};

}  // namespace scvc
