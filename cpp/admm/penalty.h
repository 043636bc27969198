#pragma once

#include <cmath>

#include "kernels/shrinkage.h"
#include "support/failure.h"

namespace scvc {

enum class Penalty { scad, mcp, lasso };

// The prox of P(‖η‖; λ) + (θ/2) ‖η − δ‖², for any θ. The paper's closed forms hold at θ = 1 only.
inline Shrinkage shrinkageOf(Penalty penalty, double lambda, double gamma, double theta) {
  require(lambda >= 0 && std::isfinite(lambda), "a finite, non-negative lambda");
  const double threshold = lambda / theta;
  if (penalty == Penalty::lasso) return {threshold, HUGE_VAL, HUGE_VAL, 0, 1};
  const double curvature = (penalty == Penalty::scad ? gamma - 1 : gamma) * theta;
  require(curvature > 1 && std::isfinite(curvature), "a gamma and theta for which the prox is unique");
  const double softUpTo = penalty == Penalty::scad ? lambda + threshold : threshold;
  return {threshold, softUpTo, gamma * lambda, gamma * lambda / curvature, 1 / (1 - 1 / curvature)};
}

}  // namespace scvc
