#include "kriging/surface_covariance.h"

namespace scvc {

SurfaceCovariance SurfaceCovariance::of(const NormalEquations& equations, const Ridge& ridge, double variance,
                                        const Context& context) {
  SurfaceCovariance result;
  std::vector<int> earlier;
  std::vector<ClusterPair> links;
  for (const auto& [first, block] : equations.blocks()) {
    if (first.first != first.second) continue;
    for (const int other : earlier) links.emplace_back(other, first.first);
    earlier.push_back(first.first);
  }
  const Posterior posterior(std::make_shared<const Refit>(equations, ridge, context, links, true), context);
  std::vector<Index> offset{0};
  for (const Refit::Unknown& unknown : posterior.fit().unknowns()) {
    const int rank = unknown.rank();
    Matrix span = Matrix::Zero(equations.problem().basisSize(), rank);
    span.topRows(unknown.size) = posterior.fit().widen(countOf(result.spans), Matrix::Identity(rank, rank));
    result.clusters.push_back(unknown.cluster);
    result.spans.push_back(std::move(span));
    offset.push_back(offset.back() + rank);
  }
  if (equations.problem().globals() > 0) offset.push_back(offset.back() + equations.problem().globals());
  result.matrix.resize(offset.back(), offset.back());
  for (int i = 0; i + 1 < countOf(offset); ++i) {
    for (int j = 0; j + 1 < countOf(offset); ++j) {
      result.matrix.block(offset[i], offset[j], offset[i + 1] - offset[i], offset[j + 1] - offset[j]) =
          variance * posterior.withinSpans(i, j);
    }
  }
  result.effects = EffectCovariance::of(posterior, variance);
  return result;
}

}  // namespace scvc
