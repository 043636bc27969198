#pragma once

#include "clusters/posterior.h"

namespace scvc {

// A half-Cauchy prior on the standard deviation τ of each of a ridge's blocks. Where the data say little, a block keeps
// to the prior's small scale. Where they ask for more, the heavy tail costs little.
class BlockPrior {
 public:
  // Leaves every block as it is.
  BlockPrior() = default;
  // `variance` is that of the residuals about one surface a term.
  BlockPrior(const Problem& problem, double variance);

  static constexpr double kHeldAtZero = 1e30;  // as a λ

  // Holds a block at 0, here and in the ridge.
  void remove(int block, Ridge& ridge);

  // For the same rows without their effects.
  void dropEffects(int terms) { scales_.resize(Ridge::kParts * terms); }

  // The ridge at which a block has the prior's scale, for a σ².
  double usual(const Problem& problem, int block, double variance) const;

  // −2 log of the density of log τ, less its least value.
  double cost(const Problem& problem, const Ridge& ridge, double variance) const;

  // A step of Fellner and Schall's towards the ridge of highest posterior density.
  Ridge updated(const Posterior& posterior, double variance) const;

 private:
  double squaredRatio(const Problem& problem, const Ridge& ridge, int block, double variance) const;

  std::vector<double> scales_;  // by block; 0 holds it at 0
};

}  // namespace scvc
