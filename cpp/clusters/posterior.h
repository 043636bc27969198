#pragma once

#include "clusters/refit.h"

namespace scvc {

// V = N⁻¹, on the blocks where the factor of N is not zero. Times σ², it is the Bayesian covariance of a refit's
// unknowns, given the clusters.
class Posterior {
 public:
  Posterior(std::shared_ptr<const Refit> fit, const Context& context);

  const Refit& fit() const { return *fit_; }
  double df() const { return df_; }  // tr(V XᵀQX)
  double df(int block) const { return blockDf_[block]; }

  // The block of V for two clusters that have one in N, or are linked. Either may be Refit::kGlobal, for γ.
  Matrix covariance(int first, int second) const;

  // The same within their spans, by their places among the refit's unknowns.
  Matrix withinSpans(int i, int j) const { return inverse_.get(i, j); }

  // The entry of V for two effects that have one in N, or are zones that touch.
  double ofEffects(int first, int second) const;

 private:
  std::shared_ptr<const Refit> fit_;
  BlockCholesky inverse_;
  double df_ = 0;
  std::vector<double> blockDf_;
};

// By site, the blocks of V for its p coefficients, then for those against γ: (p(p + 1)/2 + pq) × sites, the first part
// being a lower triangle by rows.
Matrix siteCovariances(const NormalEquations& equations, const Posterior& posterior, const Context& context);

}  // namespace scvc
