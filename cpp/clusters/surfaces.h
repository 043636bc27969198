#pragma once

#include "clusters/partition.h"
#include "support/matrix.h"

namespace scvc {

// A fitted model: a smooth surface for each cluster of each term.
struct Surfaces {
  Partition partition;
  std::vector<Matrix> alpha;  // by term: L × clusters
  Vector gamma;               // q
  Matrix beta;                // p × sites
  double rss = 0;
};

}  // namespace scvc
