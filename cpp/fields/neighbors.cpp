#include "fields/neighbors.h"

#include "spatial/max_min_order.h"
#include "support/sample.h"

namespace scvc {
namespace {

// To the lasting fields, a site's next visit is as near as this many spacings of the sites.
constexpr double kReturnSpacing = 0.5;
// The covariance goes by the straight distance. So a site whose path is so many times as long is no neighbour, but
// across a barrier. It is no ratio of a square grid's distances, so rounding never decides.
constexpr double kMostDetour = 3.1;

// The rows' neighbours are stale once the fitted stretch of the map has changed by this much.
constexpr double kRestretch = 0.4;

// In steps of 1/8, so that rounding in a fitted stretch changes no neighbour.
Stretch inSteps(const Stretch& stretch) { return {std::round(8 * stretch[0]) / 8, std::round(8 * stretch[1]) / 8}; }

std::vector<Point> searchPoints(const Layout& layout, const Stretcher& stretcher, const std::vector<int>& sites) {
  std::vector<Point> points;
  points.reserve(sites.size());
  for (const int site : sites) points.push_back(stretcher(layout.snapped(layout.point(site))));
  return points;
}

// Likewise, in steps of a factor √2.
double inSteps(double speed) { return speed > 0 ? std::exp2(std::round(2 * std::log2(speed)) / 2) : 0; }

std::vector<PointOf<4>> searchPoints(const Problem& problem, const Layout& layout, const Stretcher& stretcher,
                                     const std::vector<int>& visits, double speed) {
  std::vector<PointOf<4>> points;
  points.reserve(visits.size());
  for (const int visit : visits)
    points.push_back(
        searchPoint(layout, stretcher, layout.point(problem.visit(visit).site), problem.visit(visit).time, speed));
  return points;
}

std::vector<int> inOrder(const std::vector<int>& items, std::vector<int> order) {
  for (int& index : order) index = items[index];
  return order;
}

}  // namespace

PointOf<4> searchPoint(const Layout& layout, const Stretcher& stretcher, const Point& place, double time,
                       double speed) {
  const Point flat = stretcher(layout.snapped(place));
  return {flat[0], flat[1], flat[2], std::round(time * 0x1p26) * speed};
}

std::vector<int> occupiedSites(const Problem& problem) {
  std::vector<int> sites;
  for (int site = 0; site < problem.sites(); ++site) {
    if (problem.rows(site).cols() > 0) sites.push_back(site);
  }
  return sites;
}

std::vector<int> occupiedVisits(const Problem& problem) {
  std::vector<int> visits;
  for (int visit = 0; visit < problem.visits(); ++visit) {
    if (problem.rowsOfVisit(visit) > 0) visits.push_back(visit);
  }
  return visits;
}

std::vector<int> evenVisits(const Problem& problem, const Layout& layout, int most) {
  const std::vector<int> occupied = occupiedVisits(problem);
  std::vector<int> start(problem.sites() + 1);  // in `occupied`
  for (const int visit : occupied) ++start[problem.visit(visit).site + 1];
  std::partial_sum(start.begin(), start.end(), start.begin());
  std::vector<int> ordered;
  ordered.reserve(occupied.size());
  for (const int site : layout.compactOrder())
    ordered.insert(ordered.end(), occupied.begin() + start[site], occupied.begin() + start[site + 1]);
  return evenSample(ordered, most);
}

SiteSearch::SiteSearch(const Layout& layout, const Stretch& stretch, std::vector<int> sites, bool straight,
                       const Context& context)
    : layout_(layout), stretcher_(inSteps(stretch)), sites_(std::move(sites)) {
  if (straight || !layout.paths()) {
    tree_.emplace(searchPoints(layout, stretcher_, sites_), context);
    return;
  }
  const Graph& paths = *layout.paths();
  require(
      !paths.lengths.empty() && 2 * paths.lengths.size() == paths.pairs.size() && allWithin(paths.lengths, 0.0, 1e300),
      "a length for each edge");
  adjacency_.emplace(layout.sites(), paths.pairs);
  // Whole numbers, so that paths of equal length tie.
  const double unit = std::max(median(paths.lengths) / 1024, 1e-290);
  for (const double length : paths.lengths) lengths_.push_back(std::min(1 + std::round(length / unit), 1e15));
  rank_.assign(layout.sites(), INT_MAX);
  for (int i = 0; i < countOf(sites_); ++i) rank_[sites_[i]] = i;
}

// Dijkstra's search.
void SiteSearch::walk(int from, int limit, int count, Scratch& scratch) const {
  const auto farther = [](const Scratch::Way& a, const Scratch::Way& b) { return b.end < a.end; };
  std::vector<Scratch::Way>& frontier = scratch.frontier;
  scratch.settled.resize(layout_.sites());
  const auto gapBetween = [&](int a, int b) { return std::sqrt(squaredDistance(layout_.point(a), layout_.point(b))); };

  frontier.assign(1, {{0, from}, 0});
  for (int met = 0; !frontier.empty() && met < std::min(count, limit);) {
    std::pop_heap(frontier.begin(), frontier.end(), farther);
    const auto [end, travelled] = frontier.back();
    const auto [distance, site] = end;
    frontier.pop_back();
    if (scratch.settled[site]) continue;
    scratch.settled[site] = true;
    scratch.reached.push_back(site);
    if (rank_[site] < limit) {
      ++met;
      if (travelled <= kMostDetour * gapBetween(from, site)) scratch.sites.push_back(site);
    }
    for (int a = adjacency_->start[site]; a < adjacency_->start[site + 1]; ++a) {
      if (scratch.settled[adjacency_->neighbor[a]]) continue;
      const int next = adjacency_->neighbor[a];
      frontier.push_back({{distance + lengths_[adjacency_->edge[a]], next}, travelled + gapBetween(site, next)});
      std::push_heap(frontier.begin(), frontier.end(), farther);
    }
  }
  for (const int site : scratch.reached) scratch.settled[site] = false;
  scratch.reached.clear();
}

void SiteSearch::find(const Point& place, int from, int limit, int count, Scratch& scratch) const {
  std::vector<int>& sites = scratch.sites;
  sites.clear();
  if (tree_) {
    const Point query = stretcher_(layout_.snapped(place));
    if (limit >= tree_->size()) {
      tree_->nearestAgain(query, count, scratch.found);
    } else {
      tree_->nearest(query, count, scratch.found, limit);
    }
    for (const Neighbor& neighbor : scratch.found) sites.push_back(sites_[neighbor.index]);
  } else {
    walk(from, limit, count, scratch);
  }
}

void SiteSearch::findOthers(int site, int count, Scratch& scratch) const {
  find(layout_.point(site), site, INT_MAX - 1, count + 1, scratch);
  scratch.sites.erase(std::remove(scratch.sites.begin(), scratch.sites.end(), site), scratch.sites.end());
}

VisitSearch::VisitSearch(const Problem& problem, const Layout& layout, const Covariance& covariance,
                         std::vector<int> visits)
    : layout_(layout), stretcher_(inSteps(covariance.stretch)), visits_(std::move(visits)) {
  const double returns = std::max(1e-3, 1.0 * problem.visits() / problem.sites() - 1);
  speeds_ = {inSteps(covariance.speed() / layout.extent()),
             inSteps(kReturnSpacing * returns / std::sqrt(problem.sites()))};
  for (const int kind : {0, 1}) {
    points_[kind] = searchPoints(problem, layout, stretcher_, visits_, speeds_[kind]);
    if (!layout.paths()) trees_.emplace_back(points_[kind]);
  }
  if (!layout.paths()) return;
  std::vector<int> sites;
  ranksAt_.resize(layout.sites());
  for (int rank = 0; rank < countOf(visits_); ++rank) {
    const int site = problem.visit(visits_[rank]).site;
    if (ranksAt_[site].empty()) {
      sites.push_back(site);
      firstRanks_.push_back(rank);
    }
    ranksAt_[site].push_back(rank);
  }
  walk_.emplace(layout, covariance.stretch, std::move(sites));
}

std::vector<int> VisitSearch::coarseToFine(const Problem& problem, const Layout& layout, const Covariance& covariance,
                                           const Context& context) {
  const std::vector<int> visits = occupiedVisits(problem);
  const double speed = inSteps(covariance.speed() / layout.extent());
  return inOrder(
      visits,
      maxMinOrder(searchPoints(problem, layout, Stretcher(inSteps(covariance.stretch)), visits, speed), context));
}

// The two kinds take turns, so that any first share of the answer has both.
void VisitSearch::find(const Point& place, int from, double time, int limit, int count, Scratch& scratch) const {
  auto& found = scratch.found;
  std::vector<int>& visits = scratch.visits;
  if (walk_) {
    const auto sites = std::lower_bound(firstRanks_.begin(), firstRanks_.end(), limit) - firstRanks_.begin();
    walk_->find(place, from, static_cast<int>(sites), count, scratch.walk);
  }
  for (const int kind : {0, 1}) {
    const PointOf<4> query = searchPoint(layout_, stretcher_, place, time, speeds_[kind]);
    if (!walk_) {
      trees_[kind].nearest(query, count, found[kind], limit);
      continue;
    }
    found[kind].clear();
    for (const int site : scratch.walk.sites) {
      for (const int rank : ranksAt_[site]) {
        if (rank < limit) found[kind].push_back({squaredDistance(query, points_[kind][rank]), rank});
      }
    }
    const int kept = std::min(count, countOf(found[kind]));
    std::partial_sort(found[kind].begin(), found[kind].begin() + kept, found[kind].end());
    found[kind].resize(kept);
  }
  visits.clear();
  std::array<int, 2> next{};
  for (int kind = 0; visits.size() < found[0].size(); kind = 1 - kind) {
    const auto visit = [&] { return visits_[found[kind][next[kind]].index]; };
    while (std::find(visits.begin(), visits.end(), visit()) != visits.end()) ++next[kind];
    visits.push_back(visit());
  }
}

void takeRows(const Problem& problem, const std::vector<int>& visits, int count, int* rows) {
  // The farther visits give up their places, though no more than two in five, to the nearer ones' further rows.
  int spare = count - std::min(countOf(visits), count - 2 * count / 5);
  int filled = 0;
  for (const int visit : visits) {
    const int first = problem.visit(visit).firstRow;
    const int further = std::min(spare, problem.rowsOfVisit(visit) - 1);
    for (int r = 0; r <= further && filled < count; ++r) rows[filled++] = first + r;
    spare -= further;
  }
  std::fill(rows + filled, rows + count, Conditioning::kNone);
}

int neighborCount(const Problem& problem, int count) {
  const bool repeated = problem.rowCount() > 1.5 * countOf(occupiedVisits(problem));
  return std::min(repeated ? 3 * count / 2 : count, problem.rowCount());
}

namespace {

// `nearest(visit, rank, count, slot)` gives the nearest among the first `rank` of the ordered visits. They are asked in
// the order of `visitAt`.
template <class VisitAt, class Nearest>
std::shared_ptr<const Conditioning> conditionInOrder(const Problem& problem, const std::vector<int>& visits, int count,
                                                     const Covariance& covariance, const VisitAt& visitAt,
                                                     const Nearest& nearest, const Context& context) {
  std::vector<int> rank(problem.visits());
  std::vector<int> order;
  for (int i = 0; i < countOf(visits); ++i) {
    rank[visits[i]] = i;
    for (int j = 0; j < problem.rowsOfVisit(visits[i]); ++j) order.push_back(problem.visit(visits[i]).firstRow + j);
  }
  auto members = largeVector<int>(order.size() * (count + 1));
  context.parallelRanges(countOf(visits), 128, [&](int begin, int end, int slot) {
    for (int position = begin; position < end; ++position) {
      const int index = visitAt(position);
      const Visit visit = problem.visit(index);
      for (int r = visit.firstRow; r < problem.visit(index + 1).firstRow; ++r) {
        int* own = members.data() + static_cast<Index>(r) * (count + 1);
        const int before = std::min(r - visit.firstRow, count / 2);
        takeRows(problem, nearest(visit, rank[index], count - before, slot), count - before, own);
        for (int i = 0; i < before; ++i) own[count - before + i] = visit.firstRow + i;
        own[count] = r;
      }
    }
  });
  return std::make_shared<const Conditioning>(count + 1, std::move(members), std::move(order),
                                              Conditioning::Metric{covariance.stretch, covariance.speed()});
}

}  // namespace

std::shared_ptr<const Conditioning> conditionOnNearest(const Problem& problem, const Layout& layout,
                                                       const Covariance& covariance, int neighbors,
                                                       const Context& context) {
  require(layout.sites() == problem.sites() && problem.rowCount() > 0, "a point for each site, and some rows");
  const int size = neighborCount(problem, neighbors);
  using Found = const std::vector<int>&;
  if (problem.timed()) {
    const std::vector<int> visits = VisitSearch::coarseToFine(problem, layout, covariance, context);
    const VisitSearch search(problem, layout, covariance, visits);
    std::vector<VisitSearch::Scratch> scratch(context.threads());
    const auto nearest = [&](const Visit& visit, int rank, int count, int slot) -> Found {
      search.find(layout.point(visit.site), visit.site, visit.time, rank, count, scratch[slot]);
      return scratch[slot].visits;
    };
    return conditionInOrder(
        problem, visits, size, covariance, [&](int at) { return search.visitAt(at); }, nearest, context);
  }
  std::vector<int> sites = occupiedSites(problem);
  sites = inOrder(sites, maxMinOrder(searchPoints(layout, Stretcher(inSteps(covariance.stretch)), sites), context));
  const SiteSearch search(layout, covariance.stretch, sites, false, context);
  std::vector<SiteSearch::Scratch> scratch(context.threads());
  const auto nearest = [&](const Visit& visit, int rank, int count, int slot) -> Found {
    search.find(layout.point(visit.site), visit.site, rank, count, scratch[slot]);
    return scratch[slot].sites;
  };
  return conditionInOrder(
      problem, sites, size, covariance, [&](int at) { return search.siteAt(at); }, nearest, context);
}

// The speed counts for half, as only half of the neighbours go by it.
bool isStale(const Conditioning& conditioning, const Covariance& covariance, const Problem& problem,
             const Layout& layout) {
  const auto [stretch, speed] = conditioning.metric();
  const double stretched = std::hypot(covariance.stretch[0] - stretch[0], covariance.stretch[1] - stretch[1]);
  if (!problem.timed()) return stretched > kRestretch && !layout.paths();
  return std::max(stretched, std::abs(std::log(covariance.speed() / speed)) / 2) > kRestretch;
}

}  // namespace scvc
