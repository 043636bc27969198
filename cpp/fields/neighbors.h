#pragma once

#include "fields/layout.h"
#include "fields/whitening.h"

namespace scvc {

// The sites that have rows.
std::vector<int> occupiedSites(const Problem& problem);

// Finds the rows nearest to a place, among those of some sites.
class RowSearch {
 public:
  // What one thread needs for a query.
  struct Scratch {
    std::vector<Neighbor> found;
    std::vector<int> sites;
    std::vector<Neighbor> frontier;
    std::vector<int> reached;
    std::vector<bool> settled;
  };

  RowSearch(const Problem& problem, const Layout& layout, const Stretch& stretch, std::vector<int> sites);

  // Fills `rows` with `count` rows of the first `limit` sites, padded with Conditioning::kNone. Paths start at `from`.
  // Most are the first rows of distinct sites, so that many rows at one site do not crowd out the other sites.
  void find(const Point& place, int from, int limit, int count, int* rows, Scratch& scratch) const;

  // The same around a site, among all the others.
  void findOthers(int site, int count, int* rows, Scratch& scratch) const;

 private:
  void findSites(const Point& place, int from, int limit, int count, Scratch& scratch) const;
  void takeRows(const std::vector<int>& sites, int count, int* rows) const;
  void walk(int from, int limit, int count, Scratch& scratch) const;

  const Problem& problem_;
  const Layout& layout_;
  Stretcher stretcher_;
  std::vector<int> sites_;
  std::optional<KdTree> tree_;
  // Along paths.
  std::optional<Adjacency> adjacency_;
  std::vector<double> lengths_;
  std::vector<int> rank_;
};

// `count`, or more where sites have several rows.
int neighborCount(const Problem& problem, int count);

// Orders the sites from coarse to fine, and gives each row its nearest predecessors.
std::shared_ptr<const Conditioning> conditionOnNearest(const Problem& problem, const Layout& layout,
                                                       const Stretch& stretch, int neighbors, const Context& context);

}  // namespace scvc
