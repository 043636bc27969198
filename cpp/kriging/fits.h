#pragma once

#include <numeric>

#include "fields/covariance.h"
#include "kriging/surface_covariance.h"

namespace scvc {

// Fits on several partitions under one covariance, so that they share their kriging weights.
struct KrigedFits {
  Covariance covariance;
  std::vector<Surfaces> surfaces;
  std::vector<double> weights;    // their shares of the average
  SurfaceCovariance uncertainty;  // of the first, which stands for all
  Ridge prior{};                  // over σ², and with each ϱ times n²: precisions, which hold for other rows too

  double share() const { return std::accumulate(weights.begin(), weights.end(), 0.0); }
  // They may come from a saved model.
  void validate(const Problem& problem) const;
};

inline bool inSameClusters(const Partition& partition, int site, int other) {
  return site == other || std::all_of(partition.begin(), partition.end(),
                                      [&](const Labels& labels) { return labels[site] == labels[other]; });
}

}  // namespace scvc
