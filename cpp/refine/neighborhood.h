#pragma once

#include <map>
#include <utility>

#include "clusters/partition.h"
#include "fields/layout.h"
#include "problem.h"
#include "refine/settings.h"

namespace scvc {

// The graph over which clusters may spread, and the length of the borders that a partition draws through it.
class Neighborhood {
 public:
  // `tree` is the minimum spanning tree, if there is one.
  Neighborhood(int sites, const Graph& graph, const SearchSettings& settings, const Tree* tree = nullptr);

  const std::vector<int>& pairs() const { return pairs_; }
  int sites() const { return countOf(adjacency_.start) - 1; }
  int edges() const { return countOf(weights_); }
  double weight(int edge) const { return weights_[edge]; }
  int degree(int site) const { return adjacency_.start[site + 1] - adjacency_.start[site]; }

  // Calls visit(neighbour, weight). A weight is near 1, and more for an edge that is short among its neighbours.
  template <class Visit>
  void forEachNeighbor(int site, const Visit& visit) const {
    for (int a = adjacency_.start[site]; a < adjacency_.start[site + 1]; ++a) {
      visit(adjacency_.neighbor[a], weights_[adjacency_.edge[a]]);
    }
  }

  // The weight cut between each two labels that touch, the lower first.
  std::map<std::pair<int, int>, double> borders(const Labels& labels) const;

  // Makes every cluster connected. A detached part becomes a cluster, unless it has less than `leastMass`: then, like
  // any cluster so small, it joins the neighbour with which it has the longest border.
  void connect(Labels& labels, const Problem& problem, double leastMass) const;

  // For each site, which of the seeds is the fewest steps away.
  Labels cellsAround(const std::vector<int>& seeds) const;

 private:
  std::vector<int> pairs_;
  Adjacency adjacency_;
  std::vector<double> weights_;
};

}  // namespace scvc
