#include "fields/neighbors.h"

#include <queue>

namespace scvc {
namespace {

// In steps of 1/8, so that rounding in a fitted stretch changes no neighbour.
Stretch inSteps(const Stretch& stretch) { return {std::round(8 * stretch[0]) / 8, std::round(8 * stretch[1]) / 8}; }

std::vector<Point> searchPoints(const Layout& layout, const Stretcher& stretcher, const std::vector<int>& sites) {
  std::vector<Point> points;
  points.reserve(sites.size());
  for (const int site : sites) points.push_back(stretcher(layout.snapped(layout.point(site))));
  return points;
}

// The max–min order: the point nearest the middle, then always the farthest from those chosen.
std::vector<int> maxMinOrder(const std::vector<Point>& points, const Context& context) {
  Point middle{};
  for (const Point& point : points) {
    for (int a = 0; a < 3; ++a) middle[a] += point[a] / countOf(points);
  }
  const auto central = std::min_element(points.begin(), points.end(), [&](const Point& a, const Point& b) {
    return squaredDistance(a, middle) < squaredDistance(b, middle);
  });
  const KdTree tree(points);
  std::vector<int> order{static_cast<int>(central - points.begin())};
  std::vector<double> gaps(points.size());
  std::priority_queue<Neighbor> waiting;  // A gap here may be out of date, but is never too small.
  for (int i = 0; i < countOf(points); ++i) {
    gaps[i] = squaredDistance(points[i], *central);
    if (i != order[0]) waiting.push({gaps[i], i});
  }
  while (!waiting.empty()) {
    const auto [gap, index] = waiting.top();
    waiting.pop();
    if (gap > gaps[index]) {
      waiting.push({gaps[index], index});
      continue;
    }
    context.checkpoint();
    order.push_back(index);
    if (gap == 0) continue;
    tree.forEachWithin(points[index], gap,
                       [&](int other, double square) { gaps[other] = std::min(gaps[other], square); });
  }
  return order;
}

}  // namespace

std::vector<int> occupiedSites(const Problem& problem) {
  std::vector<int> sites;
  for (int site = 0; site < problem.sites(); ++site) {
    if (problem.rows(site).cols() > 0) sites.push_back(site);
  }
  return sites;
}

RowSearch::RowSearch(const Problem& problem, const Layout& layout, const Stretch& stretch, std::vector<int> sites)
    : problem_(problem), layout_(layout), stretcher_(inSteps(stretch)), sites_(std::move(sites)) {
  require(layout.sites() == problem.sites(), "a point for each site");
  if (!layout.paths()) {
    tree_.emplace(searchPoints(layout, stretcher_, sites_));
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
void RowSearch::walk(int from, int limit, int count, Scratch& scratch) const {
  const auto farther = [](const Neighbor& a, const Neighbor& b) { return b < a; };
  std::vector<Neighbor>& frontier = scratch.frontier;
  scratch.settled.resize(layout_.sites());
  frontier.assign(1, {0, from});
  while (!frontier.empty() && countOf(scratch.sites) < std::min(count, limit)) {
    std::pop_heap(frontier.begin(), frontier.end(), farther);
    const auto [distance, site] = frontier.back();
    frontier.pop_back();
    if (scratch.settled[site]) continue;
    scratch.settled[site] = true;
    scratch.reached.push_back(site);
    if (rank_[site] < limit) scratch.sites.push_back(site);
    for (int a = adjacency_->start[site]; a < adjacency_->start[site + 1]; ++a) {
      if (scratch.settled[adjacency_->neighbor[a]]) continue;
      frontier.push_back({distance + lengths_[adjacency_->edge[a]], adjacency_->neighbor[a]});
      std::push_heap(frontier.begin(), frontier.end(), farther);
    }
  }
  for (const int site : scratch.reached) scratch.settled[site] = false;
  scratch.reached.clear();
}

void RowSearch::findSites(const Point& place, int from, int limit, int count, Scratch& scratch) const {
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

void RowSearch::takeRows(const std::vector<int>& sites, int count, int* rows) const {
  // The farther sites give up their places, though no more than two in five, to the nearer ones' further rows.
  int spare = count - std::min(countOf(sites), count - 2 * count / 5);
  int filled = 0;
  for (const int site : sites) {
    const int first = problem_.firstRow(site);
    const int further = std::min(spare, problem_.firstRow(site + 1) - first - 1);
    for (int r = 0; r <= further && filled < count; ++r) rows[filled++] = first + r;
    spare -= further;
  }
  std::fill(rows + filled, rows + count, Conditioning::kNone);
}

void RowSearch::find(const Point& place, int from, int limit, int count, int* rows, Scratch& scratch) const {
  findSites(place, from, limit, count, scratch);
  takeRows(scratch.sites, count, rows);
}

void RowSearch::findOthers(int site, int count, int* rows, Scratch& scratch) const {
  findSites(layout_.point(site), site, INT_MAX - 1, count + 1, scratch);
  scratch.sites.erase(std::remove(scratch.sites.begin(), scratch.sites.end(), site), scratch.sites.end());
  takeRows(scratch.sites, count, rows);
}

int neighborCount(const Problem& problem, int count) {
  const bool repeated = problem.rowCount() > 1.5 * countOf(occupiedSites(problem));
  return std::min(repeated ? 3 * count / 2 : count, problem.rowCount());
}

std::shared_ptr<const Conditioning> conditionOnNearest(const Problem& problem, const Layout& layout,
                                                       const Stretch& stretch, int neighbors, const Context& context) {
  const std::vector<int> occupied = occupiedSites(problem);
  require(layout.sites() == problem.sites() && !occupied.empty(), "a point for each site, and some rows");
  std::vector<int> sites = maxMinOrder(searchPoints(layout, Stretcher(inSteps(stretch)), occupied), context);
  std::vector<int> rank(problem.sites());
  std::vector<int> order;
  for (int i = 0; i < countOf(sites); ++i) {
    const int site = sites[i] = occupied[sites[i]];
    rank[site] = i;
    for (int r = problem.firstRow(site); r < problem.firstRow(site + 1); ++r) order.push_back(r);
  }
  const RowSearch search(problem, layout, stretch, std::move(sites));
  const int count = neighborCount(problem, neighbors);
  std::vector<int> members(order.size() * (count + 1));
  std::vector<RowSearch::Scratch> scratch(context.threads());
  context.parallelRanges(problem.rowCount(), 256, [&](int begin, int end, int slot) {
    for (int r = begin; r < end; ++r) {
      const int site = problem.siteOf(r);
      int* own = members.data() + static_cast<Index>(r) * (count + 1);
      const int before = std::min(r - problem.firstRow(site), count / 2);
      search.find(layout.point(site), site, rank[site], count - before, own, scratch[slot]);
      for (int i = 0; i < before; ++i) own[count - before + i] = problem.firstRow(site) + i;
      own[count] = r;
    }
  });
  return std::make_shared<const Conditioning>(count + 1, std::move(members), std::move(order));
}

}  // namespace scvc
