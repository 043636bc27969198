#include "clusters/posterior.h"

namespace scvc {

Matrix siteCovariances(const NormalEquations& equations, const Posterior& posterior, const Context& context) {
  constexpr int kChunk = 128;
  const Problem& problem = equations.problem();
  const Partition& partition = equations.partition();
  const int p = problem.terms();
  const int q = problem.globals();
  const int triangle = p * (p + 1) / 2;
  Matrix result(triangle + p * q, problem.sites());

  const auto fill = [&](int k, int l, ClusterPair clusters, const std::vector<int>& sites) {
    const Matrix block = posterior.covariance(clusters.first, clusters.second);
    const Matrix withGamma = k == l && q > 0 ? posterior.covariance(Refit::kGlobal, clusters.first) : Matrix();
    for (int start = 0; start < countOf(sites); start += kChunk) {
      context.checkpoint();
      Matrix basis(problem.basisSize(), std::min(kChunk, countOf(sites) - start));
      for (Index i = 0; i < basis.cols(); ++i) basis.col(i) = problem.basis(sites[start + i]);
      const Matrix spread = dense::product(block, basis);
      const Matrix mixed = withGamma.size() > 0 ? dense::product(withGamma, basis) : Matrix();
      for (Index i = 0; i < basis.cols(); ++i) {
        auto column = result.col(sites[start + i]);
        column[k * (k + 1) / 2 + l] = spread.col(i).dot(basis.col(i));
        if (mixed.size() > 0) column.segment(triangle + k * q, q) = mixed.col(i);
      }
    }
  };
  for (int k = 0; k < p; ++k) {
    context.parallelFor(k + 1, [&](int l, int) {
      std::map<ClusterPair, std::vector<int>> groups;
      for (int site = 0; site < problem.sites(); ++site) {
        groups[{equations.clusterOf(k, partition[k][site]), equations.clusterOf(l, partition[l][site])}].push_back(
            site);
      }
      for (const auto& [clusters, sites] : groups) fill(k, l, clusters, sites);
    });
  }
  return result;
}

}  // namespace scvc
