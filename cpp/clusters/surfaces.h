#pragma once

#include <array>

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
    context.parallelRanges(static_cast<int>(basis.cols()), kLightRange, [&](int begin, int end, int) {
      evaluate(basis, end - begin, [=](int i) { return begin + i; }, beta.col(begin).data());
    });
  }

  // Writes the p coefficients at each of some sites.
  template <class SiteAt>
  void evaluate(const Matrix& basis, int count, const SiteAt& siteAt, double* out) const {
    constexpr int kPairs = 256;
    std::array<OuterProduct, kPairs> pairs;
    const int p = countOf(alpha);
    for (int first = 0; first < count; first += kPairs / p) {
      const int batch = std::min(kPairs / p, count - first);
      for (int k = 0; k < p; ++k) {
        for (int i = 0; i < batch; ++i) {
          const int site = siteAt(first + i);
          pairs[i * p + k] = {alpha[k].col(partition[k][site]).data(), basis.col(site).data()};
        }
      }
      kernels().dots(pairs.data(), batch * p, static_cast<int>(basis.rows()), out + static_cast<Index>(first) * p);
    }
  }
};

}  // namespace scvc
