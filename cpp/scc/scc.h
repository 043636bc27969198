#pragma once

#include <memory>
#include <optional>

#include "clusters/surfaces.h"
#include "scc/tree_quadratic.h"

namespace scvc::scc {

struct SccSettings {
  std::vector<double> lambda;       // by term; infinity fuses every edge of the lasso
  std::optional<double> concavity;  // SCAD's γ; without it, the lasso
  std::vector<double> beta;         // the start: p × sites and q, or both empty for zeros
  std::vector<double> gamma;
};

struct SccResult {
  Surfaces surfaces;
  std::vector<double> largestMultiplier;  // by term; with every edge fused, the least λ that keeps them so
  bool converged = false;
  int iterations = 0;
};

// Spatially clustered coefficients: RSS / 2n + Σₖ Σ_edges P(|βₖᵢ − βₖⱼ|; λₖ), for a problem whose basis is the
// constant. The lasso's minimum is global. SCAD's is the stationary point that local linear approximation reaches from
// the start.
class Scc {
 public:
  Scc(std::shared_ptr<const Problem> problem, const Context& context);

  SccResult solve(const SccSettings& settings, const Context& context) const;

 private:
  Matrix jumpsOf(const std::vector<double>& beta) const;
  Matrix weightsAt(const Matrix& jumps, const Vector& lambda, const SccSettings& settings) const;
  Surfaces surfacesOf(const Matrix& scaledBeta, const Vector& scaledGamma) const;

  std::shared_ptr<const Problem> problem_;
  ScaledLoss loss_;
};

}  // namespace scvc::scc
