#pragma once

#include "clusters/posterior.h"

namespace scvc {

// The effects' part of σ²V. Among many effects, only the tiles on the factor's pattern are kept. The others, which
// pair effects that lie far apart, are taken for zero.
struct EffectCovariance {
  Tiling tiling;
  std::vector<int> pairs;  // of tiles, the lower first
  Matrix tiles;            // side × (side · pairs)
  Matrix withSurfaces;     // the surfaces' unknowns and γ × columns

  // The posterior must have every link.
  static EffectCovariance of(const Posterior& posterior, double variance);

  void validate(int columns, Index unknowns) const;
};

// Reads entries of the covariance, which must outlive it.
class EffectLookup {
 public:
  explicit EffectLookup(const EffectCovariance& covariance);

  Matrix among(const std::vector<int>& columns) const;

 private:
  const EffectCovariance& covariance_;
  Eigen::MatrixXi place_;  // by two tiles: among the pairs, or −1
};

}  // namespace scvc
