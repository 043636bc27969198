#pragma once

#include "kriging/normals.h"
#include "kriging/surface_covariance.h"

namespace scvc {

// Draws of the error in a fit's surfaces, γ and effects.
struct SurfaceErrors {
  std::vector<std::vector<Drawn>> alpha;  // by term: L for each cluster
  std::vector<Drawn> gamma;
  std::vector<Drawn> effects;

  // Of xᵀβ + wᵀγ, for a row with this basis in the clusters of `site`.
  Drawn at(const Partition& partition, int site, const double* basis, int basisSize, const double* row) const;
};

// A square root of σ²V. The effects are drawn given the surfaces. Where only some of their covariance is kept, the
// tiles are then taken to be independent.
class SurfaceDraws {
 public:
  SurfaceDraws(const Problem& problem, const Partition& partition, const SurfaceCovariance& uncertainty,
               const Context& context);

  SurfaceErrors draw(RandomStream random) const;

  float deviationOfEffect(int column) const { return deviations_[column]; }

 private:
  const Problem& problem_;
  const Partition& partition_;
  const SurfaceCovariance& uncertainty_;
  Eigen::VectorXf deviations_;
  Matrix root_;                         // of the surfaces' unknowns and γ
  Matrix carried_;                      // what the same normals add to the effects, transposed
  std::vector<std::vector<int>> runs_;  // of the effects' columns,
  std::vector<Matrix> runRoots_;        // and the root of what is left of each run's covariance
};

}  // namespace scvc
