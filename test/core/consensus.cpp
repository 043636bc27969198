#include "refine/consensus.h"

#include <numeric>

#include "check.h"
#include "field_case.h"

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

// From single sites, with every mean worked out afresh for each join.
Labels averageLinkage(const Neighborhood& graph, const Vector& support, double leastSupport) {
  Labels labels(graph.sites());
  std::iota(labels.begin(), labels.end(), 0);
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

// Of partitions that were each drawn so many times.
Cuts cutsOf(const Study& study, const std::vector<std::pair<Partition, int>>& drawn) {
  Cuts cuts(study);
  const std::vector<int>& pairs = study.graph->pairs();
  for (const auto& [partition, count] : drawn) {
    cuts.partitions += count;
    for (int k = 0; k < countOf(partition); ++k) {
      for (int e = 0; e < study.graph->edges(); ++e)
        cuts.count(k, e) += partition[k][pairs[2 * e]] != partition[k][pairs[2 * e + 1]] ? count : 0;
    }
  }
  return cuts;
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

void checkMostTypical() {
  const FieldCase example(8, kSingleRows, false);
  const auto typical = [&](const std::vector<std::pair<Partition, int>>& drawn) {
    return mostTypical(*example.study->graph, cutsOf(*example.study, drawn));
  };
  Draws draws(21);
  for (const int cells : {1, 2, 5, 12}) {
    const Partition same = example.randomCells(cells, draws);
    expect(typical({{same, 7}}) == Partition{bySize(same[0]), bySize(same[1])}, "the partition that was always drawn");
  }

  const Labels whole(64);
  const Labels& disc = example.disc.inside;
  Labels strip(64);
  std::fill_n(strip.begin(), 8, 1);
  Labels both = disc;
  std::fill_n(both.begin(), 8, 2);
  const Partition sure{whole, disc};
  expect(typical({{sure, 9}, {{strip, both}, 1}}) == sure, "no border that few cut");
  expect(typical({{sure, 3}, {{strip, both}, 7}}) == Partition{strip, both}, "the borders that most cut");
  // A border of support 0.3 raises Dice's coefficient from 0, but not from near 1.
  expect(typical({{{whole, whole}, 7}, {{strip, whole}, 3}}) == Partition{strip, whole}, "a doubtful border, alone");
  expect(typical({{sure, 7}, {{strip, disc}, 3}}) == sure, "no doubtful border beside a sure one");
}

}  // namespace scvc::checks
