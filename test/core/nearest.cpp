#include "check.h"
#include "data.h"
#include "spatial/kd_tree.h"

namespace scvc::checks {

void checkNearest() {
  Draws draws(8);
  // On a coarse lattice, so that points repeat and distances tie.
  const auto draw = [&] { return Point{draws.below(9) / 8.0, draws.below(9) / 8.0, draws.below(3) / 8.0}; };
  std::vector<Point> points(300);
  std::generate(points.begin(), points.end(), draw);
  const KdTree tree(points);
  std::vector<Neighbor> found;
  for (const int count : {1, 2, 7, 40, 300}) {
    const Point query = draw();
    std::vector<std::pair<double, int>> all(points.size());
    for (int i = 0; i < countOf(points); ++i) all[i] = {squaredDistance(query, points[i]), i};
    std::sort(all.begin(), all.end());
    tree.nearest(query, count, found);
    expect(countOf(found) == count, "as many points as were asked for");
    for (int i = 0; i < count; ++i) expect(found[i].index == all[i].second, "the nearest, with ties by index");
  }
}

}  // namespace scvc::checks
