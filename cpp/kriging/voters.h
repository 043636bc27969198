#pragma once

#include "fields/neighbors.h"

namespace scvc {

// A new place may lie across a border from its nearest site. So it takes the clusters of each of a few sites, by
// chance.
constexpr int kVoters = 6;

// That chance falls as this power of the stretched distance.
struct Ballot {
  Stretch stretch{};
  double power = 3;
};

// A site, and the chance that a place has its clusters.
struct Vote {
  int site;
  double weight;
};
using Votes = std::vector<Vote>;

// Of the first few of these sites, which are in order of nearness.
Votes votesAmong(const Layout& layout, const Ballot& ballot, const Point& place, const std::vector<int>& sites);

// A new place is on no path, so its voters are the nearest in a straight line.
class Voters {
 public:
  Voters(const Problem& problem, std::shared_ptr<const Layout> layout, const Ballot& ballot);

  // By place. One that is at its nearest site has no other voter.
  std::vector<Votes> at(const std::vector<Point>& places, const std::vector<int>& nearestSite) const;

 private:
  std::shared_ptr<const Layout> layout_;
  Ballot ballot_;
  SiteSearch search_;
};

}  // namespace scvc
