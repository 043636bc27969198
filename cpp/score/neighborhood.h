#pragma once

#include <map>
#include <utility>

#include "clusters/partition.h"
#include "fields/layout.h"
#include "problem.h"
#include "score/settings.h"

namespace scvc {

// The graph over which clusters may spread, and the length of the borders that a partition draws through it.
class Neighborhood {
 public:
  Neighborhood(int sites, const Graph& graph, const SearchSettings& settings);

  const std::vector<int>& pairs() const { return pairs_; }
  int sites() const { return countOf(adjacency_.start) - 1; }
  int edges() const { return countOf(weights_); }
  // Each site's edges share a total of about 6, so that an edge weighs 1 in a triangulation and 1.5 in a square grid.
  // One that is short among its neighbours weighs more.
  double weight(int edge) const { return weights_[edge]; }
  // Whatever its length: Bethe's critical coupling, 1 / (degree − 1), over that of a triangulation.
  double evenWeight(int edge) const {
    return 2 * (kSiteWeight - 1) / std::max(2, degree(pairs_[2 * edge]) + degree(pairs_[2 * edge + 1]) - 2);
  }
  int degree(int site) const { return adjacency_.start[site + 1] - adjacency_.start[site]; }

  // Calls visit(neighbour, weight).
  template <class Visit>
  void forEachNeighbor(int site, const Visit& visit) const {
    for (int a = adjacency_.start[site]; a < adjacency_.start[site + 1]; ++a) {
      visit(adjacency_.neighbor[a], weights_[adjacency_.edge[a]]);
    }
  }

  // Calls visit(neighbour, edge).
  template <class Visit>
  void forEachEdge(int site, const Visit& visit) const {
    for (int a = adjacency_.start[site]; a < adjacency_.start[site + 1]; ++a)
      visit(adjacency_.neighbor[a], adjacency_.edge[a]);
  }

  // Calls visit(edge, its first site's label, its second's) wherever those differ.
  template <class Visit>
  void forEachCut(const Labels& labels, const Visit& visit) const {
    for (int e = 0; e < edges(); ++e) {
      if (labels[pairs_[2 * e]] != labels[pairs_[2 * e + 1]])
        visit(e, labels[pairs_[2 * e]], labels[pairs_[2 * e + 1]]);
    }
  }

  std::vector<int> cutEdges(const Labels& labels) const;

  // Replaces each site's pair of values by their mean over it and its neighbours, so many times.
  void smooth(Eigen::Array2Xd& bySite, int passes, const Context& context) const;

  // The spanning tree of the greatest weight, as pairs.
  std::vector<int> heaviestTree() const;

  // Makes every cluster connected. A detached part becomes a cluster, unless it has less than `leastMass`: then, like
  // any cluster so small, it joins the neighbour with which it has the longest border.
  void connect(Labels& labels, const Problem& problem, double leastMass) const;

  // For each site, which of the seeds is the fewest steps away.
  Labels cellsAround(const std::vector<int>& seeds) const;

 private:
  static constexpr double kSiteWeight = 6;
  static constexpr int kRing = 8;

  std::vector<int> pairs_;
  Adjacency adjacency_;
  std::vector<double> weights_;
  // A site's first neighbours, padded with the count of the sites. A loop over them has no branch to mispredict.
  std::vector<std::array<int, kRing>> rings_;
};

}  // namespace scvc
