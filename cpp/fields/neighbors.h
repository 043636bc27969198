#pragma once

#include "fields/covariance.h"
#include "support/sample.h"

namespace scvc {

// The sites that have rows.
std::vector<int> occupiedSites(const Problem& problem);

// Likewise the visits, which are those sites if there are no times.
std::vector<int> occupiedVisits(const Problem& problem);

// At most so many of the occupied visits, all over the map, and more where they are dense. Near ones come together.
std::vector<int> evenVisits(const Problem& problem, const Layout& layout, int most);

// Fills `rows` with `count` rows of these visits, which are in order of nearness, padded with Conditioning::kNone. Most
// are the first rows of distinct visits, so that many rows at one do not crowd out the others.
void takeRows(const Problem& problem, const std::vector<int>& visits, int count, int* rows);

// Finds the sites nearest to a place, among some.
class SiteSearch {
 public:
  // What one thread needs for a query.
  struct Scratch {
    std::vector<Neighbor> found;
    std::vector<int> sites;  // the answer, nearest first
    struct Way {
      Neighbor end;
      double travelled;  // as the points lie, whatever lengths the paths were given
    };
    std::vector<Way> frontier;
    std::vector<int> reached;
    std::vector<bool> settled;
  };

  // It goes along the paths, if the layout has any, unless it is to go `straight`.
  SiteSearch(const Layout& layout, const Stretch& stretch, std::vector<int> sites, bool straight = false,
             const Context& context = {});

  // The sites in an order in which searches around them find most in the cache.
  int siteAt(int position) const { return sites_[tree_ ? tree_->indexAt(position) : position]; }

  // Among the first `limit` sites. Paths start at `from`.
  void find(const Point& place, int from, int limit, int count, Scratch& scratch) const;

  // Around a site, among all the others.
  void findOthers(int site, int count, Scratch& scratch) const;

 private:
  void walk(int from, int limit, int count, Scratch& scratch) const;

  const Layout& layout_;
  Stretcher stretcher_;
  std::vector<int> sites_;
  std::optional<KdTree> tree_;
  // Along paths.
  std::optional<Adjacency> adjacency_;
  std::vector<double> lengths_;
  std::vector<int> rank_;
};

// A place and a time as a search sees them, where rounding decides no tie. `speed` is in extents.
PointOf<4> searchPoint(const Layout& layout, const Stretcher& stretcher, const Point& place, double time, double speed);

// Finds the visits nearest to a place and a time, among some. Half are the nearest as the changing fields see them. The
// others tell of the lasting fields: they are the nearest few sites, each at several times.
class VisitSearch {
 public:
  struct Scratch {
    std::array<std::vector<Neighbor>, 2> found;
    std::vector<int> visits;  // the answer
    SiteSearch::Scratch walk;
  };

  VisitSearch(const Problem& problem, const Layout& layout, const Covariance& covariance, std::vector<int> visits);

  // Puts those visits in the max–min order.
  static std::vector<int> coarseToFine(const Problem& problem, const Layout& layout, const Covariance& covariance,
                                       const Context& context);

  int visitAt(int position) const { return visits_[walk_ ? position : trees_[0].indexAt(position)]; }  // as siteAt

  // Among the first `limit` visits. Paths start at the site `from`.
  void find(const Point& place, int from, double time, int limit, int count, Scratch& scratch) const;

 private:
  const Layout& layout_;
  Stretcher stretcher_;
  std::vector<int> visits_;
  std::array<double, 2> speeds_;
  std::array<std::vector<PointOf<4>>, 2> points_;  // by speed
  std::vector<KdTreeOf<4>> trees_;                 // likewise

  // Along paths, the visits are sought at the sites that a walk reaches first.
  std::optional<SiteSearch> walk_;
  std::vector<std::vector<int>> ranksAt_;  // by site: its places in `visits_`
  std::vector<int> firstRanks_;            // the least of those, ascending
};

// `count`, or more where visits have several rows.
int neighborCount(const Problem& problem, int count);

// Orders the visits from coarse to fine, and gives each row its nearest predecessors.
std::shared_ptr<const Conditioning> conditionOnNearest(const Problem& problem, const Layout& layout,
                                                       const Covariance& covariance, int neighbors,
                                                       const Context& context);

// Whether other rows would be the nearest under this covariance.
bool isStale(const Conditioning& conditioning, const Covariance& covariance, const Problem& problem,
             const Layout& layout);

}  // namespace scvc
