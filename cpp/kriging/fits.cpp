#include "kriging/fits.h"

#include <set>

namespace scvc {

void KrigedFits::validate(const Problem& problem) const {
  const int p = problem.terms();
  covariance.validate(p);
  require(!surfaces.empty() && weights.size() == surfaces.size() && allWithin(weights, 0.0, 1.0),
          "a weight for each fit");
  for (const Surfaces& fit : surfaces) {
    require(countOf(fit.partition) == p && countOf(fit.alpha) == p && fit.gamma.size() == problem.globals() &&
                fit.effects.size() == problem.observed().effects.size(),
            "a surface for each term");
    for (int k = 0; k < p; ++k) {
      const Labels& labels = fit.partition[k];
      require(countOf(labels) == problem.sites() && allWithin(labels, 0, static_cast<int>(fit.alpha[k].cols()) - 1),
              "a cluster for each site");
    }
  }
  const auto& [clusters, spans, matrix, effects] = uncertainty;
  Index size = problem.globals();
  for (const Matrix& span : spans) size += span.cols();
  require(spans.size() == clusters.size() && matrix.rows() == size && matrix.cols() == size,
          "a covariance of the clusters' size");
  effects.validate(problem.observed().effects.size(), size);
  std::set<int> used;
  for (int k = 0; k < p; ++k) {
    if (std::count(clusters.begin(), clusters.end(), Refit::kShared * p + k) > 0) used.insert(Refit::kShared * p + k);
    for (const int label : surfaces[0].partition[k]) used.insert(label * p + k);
  }
  require(std::equal(used.begin(), used.end(), clusters.begin(), clusters.end()), "a span for each cluster");
}

}  // namespace scvc
