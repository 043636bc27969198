#pragma once

#include "clusters/posterior.h"

namespace scvc {

// An exponential prior on each block's standard deviation τ. A ridge holds λ = σ²/τ² for it.
class EffectPrior {
 public:
  EffectPrior() = default;
  // `variance` is that of the residuals without any effect.
  EffectPrior(const Problem& problem, double variance);

  // With this block held at 0.
  EffectPrior without(int block) const;

  // The λ at the prior's mean, for a σ². Without a prior, every block is held at 0.
  std::vector<double> start(double variance) const;
  static std::vector<double> absent(const Problem& problem);

  // −2 log of the density of log τ, less its least value.
  double cost(const Ridge& ridge, double variance) const;

  // A step of Fellner and Schall's towards the λ of highest posterior density.
  std::vector<double> updated(const Posterior& posterior, const Ridge& ridge, double variance) const;

 private:
  std::vector<double> means_;  // by block; 0 holds it at 0
};

}  // namespace scvc
