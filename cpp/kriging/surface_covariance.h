#pragma once

#include "kriging/effect_covariance.h"

namespace scvc {

// σ²V, the covariance of a refit's unknowns, within their spans. γ comes last.
struct SurfaceCovariance {
  std::vector<int> clusters;  // as Refit::Unknown numbers them
  std::vector<Matrix> spans;  // by cluster: L × rank
  Matrix matrix;
  EffectCovariance effects{};

  static SurfaceCovariance of(const NormalEquations& equations, const Ridge& ridge, double variance,
                              const Context& context);
};

}  // namespace scvc
