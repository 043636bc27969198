#include "refine/support.h"

namespace scvc {
namespace {

std::vector<bool> onBorder(const Neighborhood& graph, const Labels& labels) {
  std::vector<bool> marks(labels.size());
  const std::vector<int>& pairs = graph.pairs();
  for (std::size_t end = 0; end < pairs.size(); ++end) {
    if (labels[pairs[end]] != labels[pairs[end ^ 1]]) marks[pairs[end]] = true;
  }
  return marks;
}

std::vector<bool> nearBorder(const Neighborhood& graph, const Labels& labels) {
  const std::vector<bool> on = onBorder(graph, labels);
  std::vector<bool> marks = on;
  const std::vector<int>& pairs = graph.pairs();
  for (std::size_t end = 0; end < pairs.size(); ++end) {
    if (on[pairs[end ^ 1]]) marks[pairs[end]] = true;
  }
  return marks;
}

// Both ends of each edge that is cut.
std::map<ClusterPair, std::vector<int>> borderSites(const Trial& trial) {
  std::map<ClusterPair, std::vector<int>> sites;
  const std::vector<int>& pairs = trial.study().graph->pairs();
  for (int k = 0; k < trial.problem().terms(); ++k) {
    const auto clusterAt = [&](std::size_t end) {
      return trial.equations().clusterOf(k, trial.partition()[k][pairs[end]]);
    };
    for (std::size_t end = 0; end < pairs.size(); ++end) {
      if (clusterAt(end) != clusterAt(end ^ 1))
        sites[std::minmax(clusterAt(end), clusterAt(end ^ 1))].push_back(pairs[end]);
    }
  }
  return sites;
}

double meanAt(const std::vector<double>& values, const std::vector<int>& sites) {
  double total = 0;
  for (const int site : sites) total += values[site];
  return total / countOf(sites);
}

}  // namespace

Support borderSupport(const Neighborhood& graph, const std::vector<Partition>& partitions) {
  Support support(partitions[0].size(), std::vector<double>(partitions[0][0].size()));
  for (int k = 0; k < countOf(support); ++k) {
    for (const Partition& partition : partitions) {
      const std::vector<bool> marks = nearBorder(graph, partition[k]);
      for (int site = 0; site < countOf(marks); ++site) support[k][site] += marks[site] ? 1 : 0;
    }
    for (double& count : support[k]) count /= countOf(partitions);
  }
  return support;
}

double supportAlong(const Neighborhood& graph, const Partition& partition, const Support& support) {
  double total = 0;
  double sites = 0;
  for (int k = 0; k < countOf(partition); ++k) {
    const std::vector<bool> marks = onBorder(graph, partition[k]);
    for (int site = 0; site < countOf(marks); ++site) {
      total += marks[site] ? support[k][site] : 0;
      sites += marks[site] ? 1 : 0;
    }
  }
  return total / std::max(1.0, sites);
}

// The fields run across a border, so the jump is that of the surfaces: B̄ᵀ(αh − αg), with B̄ the mean along it.
std::vector<Border> describeBorders(Trial& trial, const Support& support) {
  const NormalEquations& equations = trial.equations();
  const Posterior& posterior = trial.posterior();
  std::vector<Border> borders;
  for (const auto& [pair, sites] : borderSites(trial)) {
    const auto [g, h] = pair;
    const int k = equations.termOf(g);
    Vector basis = Vector::Zero(trial.problem().basisSize());
    for (const int site : sites) basis += trial.problem().basis(site) / countOf(sites);
    const Matrix& alpha = trial.surfaces().alpha[k];
    const Matrix covariance = posterior.covariance(g, g) + posterior.covariance(h, h) - 2 * posterior.covariance(g, h);
    const double variance = trial.variance() * dense::inner(basis, dense::product(covariance, basis))(0, 0);
    borders.push_back({k, equations.labelOf(g), equations.labelOf(h),
                       basis.dot(alpha.col(equations.labelOf(h)) - alpha.col(equations.labelOf(g))),
                       std::sqrt(std::max(0.0, variance)), support.empty() ? 0 : meanAt(support[k], sites)});
  }
  return borders;
}

}  // namespace scvc
