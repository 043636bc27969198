#include <set>

#include "check.h"
#include "data.h"
#include "spatial/max_min_order.h"

namespace scvc::checks {
namespace {

using Ranked = std::vector<std::pair<double, int>>;

Ranked sortedByDistance(const std::vector<Point>& points, const Point& query, int limit) {
  Ranked all;
  for (int i = 0; i < std::min(limit, countOf(points)); ++i) all.emplace_back(squaredDistance(query, points[i]), i);
  std::sort(all.begin(), all.end());
  return all;
}

void expectNearest(const KdTree& tree, const std::vector<Point>& points, const Point& query) {
  std::vector<Neighbor> found;
  for (const int limit : {0, 1, 5, 33, 170, INT_MAX}) {
    const Ranked all = sortedByDistance(points, query, limit);
    for (const int count : {0, 1, 2, 7, 40, 300, 1000}) {
      tree.nearest(query, count, found, limit);
      expect(countOf(found) == std::min(count, countOf(all)), "as many points as were asked for, or all");
      for (int i = 0; i < countOf(found); ++i) {
        expect(found[i].index == all[i].second, "the nearest, with ties by index");
        expectNear(found[i].squaredDistance, all[i].first, 1e-15, "a neighbour's distance");
      }
    }
  }
}

// `found` holds the answer to the last query, wherever that was.
void expectNearestAgain(const KdTree& tree, const std::vector<Point>& points, const Point& query,
                        std::vector<Neighbor>& found) {
  Ranked nearest = sortedByDistance(points, query, INT_MAX);
  nearest.resize(std::min(40, countOf(nearest)));
  tree.nearestAgain(query, 40, found);
  expect(found.size() == nearest.size(), "as many points as were asked for again");
  for (int i = 0; i < countOf(found); ++i) expect(found[i].index == nearest[i].second, "the nearest again");
}

void expectMaxMin(const std::vector<Point>& points) {
  const std::vector<int> order = maxMinOrder(points, Context());
  Ranked gaps;
  for (int i = 0; i < countOf(points); ++i) gaps.emplace_back(HUGE_VAL, i);
  expect(order.size() == points.size(), "every point in the order");
  for (int i = 1; i < countOf(order); ++i) {
    for (auto& [gap, index] : gaps) gap = std::min(gap, squaredDistance(points[index], points[order[i - 1]]));
    gaps[order[i - 1]].first = -1;
    expect(order[i] == std::max_element(gaps.begin(), gaps.end())->second, "next the farthest from those chosen");
  }
}

}  // namespace

void checkNearest() {
  Draws draws(8);
  // On the coarser lattices, points repeat and distances tie.
  for (const int steps : {1, 8, 1024}) {
    const auto coordinate = [&] { return static_cast<double>(draws.below(steps + 1)) / steps; };
    const auto draw = [&] { return Point{coordinate(), coordinate(), coordinate() / 4}; };
    for (const int size : {0, 1, 17, 300, 1500}) {
      std::vector<Point> points(size);
      std::generate(points.begin(), points.end(), draw);
      if (size > 0) expectMaxMin(points);
      const KdTree tree(points);
      std::vector<Neighbor> found;
      for (int query = 0; query < 10; ++query) {
        expectNearest(tree, points, draw());
        for (int again = 0; again < 3; ++again) expectNearestAgain(tree, points, draw(), found);
      }
    }
  }
}

void checkOrderInPieces() {
  Draws draws(31);
  std::vector<Point> points(20000);
  for (Point& point : points) point = {3 * draws.uniform(), std::pow(draws.uniform(), 2), 0};
  Pool pool(2);
  const std::vector<int> order = maxMinOrder(points, Context(pool, 2, HUGE_VAL));
  expect(order == maxMinOrder(points, Context()), "one order on any count of threads");
  const std::vector<int> exact = farthestPoints(points, order[0], countOf(points), 0, Context());
  expect(order != exact && std::set<int>(order.begin(), order.end()).size() == points.size(),
         "each point once, in pieces");
  const auto widestGap = [&](const std::vector<int>& of, int count) {
    std::vector<Point> chosen(count);
    for (int i = 0; i < count; ++i) chosen[i] = points[of[i]];
    const KdTree tree(chosen);
    std::vector<Neighbor> found;
    double widest = 0;
    for (const Point& point : points) {
      tree.nearest(point, 1, found);
      widest = std::max(widest, std::sqrt(found[0].squaredDistance));
    }
    return widest;
  };
  for (const int count : {100, 1000, 3000, 10000})
    expect(widestGap(order, count) < 1.05 * widestGap(exact, count), "no gap much wider than the exact order leaves");
}

}  // namespace scvc::checks
