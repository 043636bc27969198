#pragma once

#include "clusters/partition.h"
#include "support/context.h"
#include "support/matrix.h"

namespace scvc {

// A fitted model: a smooth surface for each cluster of each term.
struct Surfaces {
  Partition partition;
  std::vector<Matrix> alpha;  // by term: L × clusters
  Vector gamma;               // q
  Matrix beta;                // p × sites
  double rss = 0;
  Vector effects{};  // u, by column. Zones are no part of `beta`.

  // Fills `beta` from the rest. `basis` is L × sites.
  void evaluate(const Matrix& basis, const Context& context) {
    beta.resize(countOf(alpha), basis.cols());
    context.parallelRanges(static_cast<int>(basis.cols()), 8192, [&](int begin, int end, int) {
      for (int site = begin; site < end; ++site) {
        for (int k = 0; k < countOf(alpha); ++k) beta(k, site) = alpha[k].col(partition[k][site]).dot(basis.col(site));
      }
    });
  }
};

}  // namespace scvc
