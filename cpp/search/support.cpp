#include "search/support.h"

namespace scvc {
namespace {

// 1 at the sites on a border, and otherwise 0.
Vector onBorder(const Neighborhood& graph, const Labels& labels) {
  Vector marks = Vector::Zero(graph.sites());
  graph.forEachCut(labels, [&](int e, int, int) { marks[graph.pairs()[2 * e]] = marks[graph.pairs()[2 * e + 1]] = 1; });
  return marks;
}

// The edges between each two clusters of a term, each from its site in the first cluster.
std::map<ClusterPair, std::vector<std::array<int, 2>>> borderEdges(const Neighborhood& graph,
                                                                   const NormalEquations& equations) {
  std::map<ClusterPair, std::vector<std::array<int, 2>>> edges;
  const std::vector<int>& pairs = graph.pairs();
  for (int k = 0; k < equations.problem().terms(); ++k) {
    for (std::size_t end = 0; end < pairs.size(); ++end) {
      const int g = equations.clusterOf(k, equations.partition()[k][pairs[end]]);
      const int h = equations.clusterOf(k, equations.partition()[k][pairs[end ^ 1]]);
      if (g < h) edges[{g, h}].push_back({pairs[end], pairs[end ^ 1]});
    }
  }
  return edges;
}

}  // namespace

Support borderSupport(const Neighborhood& graph, const std::vector<Partition>& partitions) {
  Support support(partitions[0].size(), std::vector<double>(graph.sites()));
  for (int k = 0; k < countOf(support); ++k) {
    for (const Partition& partition : partitions) {
      const Vector on = onBorder(graph, partition[k]);
      for (int site = 0; site < graph.sites(); ++site) {
        double passed = 0;  // A site on a border has a neighbour on it.
        graph.forEachNeighbor(site, [&](int other, double) { passed = std::max(passed, on[other]); });
        support[k][site] += passed;
      }
    }
    for (double& count : support[k]) count /= countOf(partitions);
  }
  return support;
}

double supportAlong(const Neighborhood& graph, const Partition& partition, const Support& support) {
  double total = 0;
  double sites = 0;
  for (int k = 0; k < countOf(partition); ++k) {
    const Vector on = onBorder(graph, partition[k]);
    total += on.dot(Vector::Map(support[k].data(), on.size()));
    sites += on.sum();
  }
  return total / std::max(1.0, sites);
}

// The fields run across a border, so a term's jump on an edge is that of its surfaces: B̄ᵀ(αh − αg), at the edge's
// middle.
std::vector<Border> describeBorders(const Study& study, const NormalEquations& equations, const Refit& fit,
                                    double sigma2, const Support& support) {
  const Problem& problem = equations.problem();
  std::map<int, Vector> means;  // of the covariates whose slopes have borders
  for (int k = 1; k < problem.terms(); ++k) {
    if (labelCount(equations.partition()[k]) > 1) means[k] = study.covariateAround(k);
  }
  std::vector<Border> borders;
  for (const auto& [pair, edges] : borderEdges(*study.graph, equations)) {
    const int term = equations.termOf(pair.first);
    std::map<int, Vector> contrast;
    double supported = 0;
    for (const std::array<int, 2>& ends : edges) {
      const Vector basis = (problem.basis(ends[0]) + problem.basis(ends[1])) / (2 * countOf(edges));
      const auto addJump = [&](int k, double factor) {
        for (const int side : {0, 1}) {
          const int cluster = equations.clusterOf(k, equations.partition()[k][ends[side]]);
          contrast.try_emplace(cluster, Vector::Zero(basis.size())).first->second += (2 * side - 1) * factor * basis;
        }
      };
      addJump(term, 1);
      for (const auto& [k, mean] : means) {
        if (term == 0) addJump(k, (mean[ends[0]] + mean[ends[1]]) / 2);
      }
      if (!support.empty()) supported += (support[term][ends[0]] + support[term][ends[1]]) / 2;
    }
    const auto [jump, variance] = fit.estimate(contrast);
    borders.push_back({term, equations.labelOf(pair.first), equations.labelOf(pair.second), jump,
                       std::sqrt(std::max(0.0, sigma2 * variance)), supported / countOf(edges)});
  }
  return borders;
}

}  // namespace scvc
