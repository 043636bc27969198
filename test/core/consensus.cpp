#include <numeric>

#include "check.h"
#include "data.h"
#include "moves/cells.h"

namespace scvc::checks {
namespace {

Graph randomConnectedGraph(int sites, Draws& draws) {
  Graph graph;
  for (int site = 1; site < sites; ++site) {
    const int parent = draws.below(site);
    for (int other = 0; other < site; ++other) {
      if (other != parent && draws.below(sites) >= 3) continue;
      graph.pairs.insert(graph.pairs.end(), {site, other});
      graph.lengths.push_back(0.2 + draws.uniform());
    }
  }
  return graph;
}

// After the edges with next to no support, with every mean worked out afresh for each join.
Labels averageLinkage(const Neighborhood& graph, const Vector& support, double leastSupport) {
  Labels labels(graph.sites());
  std::iota(labels.begin(), labels.end(), 0);
  for (int e = 0; e < graph.edges(); ++e) {
    const int kept = labels[graph.pairs()[2 * e]];
    const int gone = labels[graph.pairs()[2 * e + 1]];
    if (support[e] <= leastSupport / 16) std::replace(labels.begin(), labels.end(), gone, kept);
  }
  while (true) {
    Matrix supported = Matrix::Zero(graph.sites(), graph.sites());
    Matrix length = supported;
    for (int e = 0; e < graph.edges(); ++e) {
      const auto [a, b] = std::minmax(labels[graph.pairs()[2 * e]], labels[graph.pairs()[2 * e + 1]]);
      supported(a, b) += graph.weight(e) * support[e];
      length(a, b) += graph.weight(e);
    }
    double least = leastSupport;
    std::optional<std::pair<int, int>> weakest;
    for (int b = 0; b < graph.sites(); ++b) {
      for (int a = 0; a < b; ++a) {
        if (length(a, b) == 0 || supported(a, b) / length(a, b) >= least) continue;
        least = supported(a, b) / length(a, b);
        weakest = {a, b};
      }
    }
    if (!weakest) return bySize(labels);
    std::replace(labels.begin(), labels.end(), weakest->second, weakest->first);
  }
}

}  // namespace

void checkContraction() {
  Draws draws(20);
  for (int round = 0; round < 300; ++round) {
    const int sites = 2 + draws.below(18);
    const Neighborhood graph(sites, randomConnectedGraph(sites, draws), SearchSettings());
    // As with counted partitions, the edges that are never cut are those inside some groups of sites.
    Labels groups(sites);
    for (int& group : groups) group = draws.below(round % 2 == 0 ? 4 : 1000);
    Vector support(graph.edges());
    for (int e = 0; e < graph.edges(); ++e)
      support[e] = groups[graph.pairs()[2 * e]] == groups[graph.pairs()[2 * e + 1]] ? 0 : draws.uniform();
    const double least = 0.1 + 0.6 * draws.uniform();
    expect(contract(graph, support, least) == averageLinkage(graph, support, least), "average linkage's clusters");
  }
}

}  // namespace scvc::checks
