#include "spatial/kd_tree.h"

#include "support/failure.h"

namespace scvc {
namespace {

constexpr int kLeaf = 12;

}  // namespace

std::vector<Point> toPoints(const std::vector<double>& coordinates) {
  require(coordinates.size() % 3 == 0 && allFinite(coordinates), "three finite coordinates a point");
  std::vector<Point> points(coordinates.size() / 3);
  for (std::size_t i = 0; i < coordinates.size(); ++i) points[i / 3][i % 3] = coordinates[i];
  return points;
}

KdTree::KdTree(const std::vector<Point>& points) {
  entries_.reserve(points.size());
  for (const Point& point : points) entries_.push_back({point, size(), 0});
  build(0, size());
}

void KdTree::build(int begin, int end) {
  if (end - begin <= kLeaf) return;
  Point low = entries_[begin].point;
  Point high = low;
  for (int i = begin; i < end; ++i) {
    for (int a = 0; a < 3; ++a) {
      low[a] = std::min(low[a], entries_[i].point[a]);
      high[a] = std::max(high[a], entries_[i].point[a]);
    }
  }
  int axis = 0;
  for (int a = 1; a < 3; ++a) axis = high[a] - low[a] > high[axis] - low[axis] ? a : axis;
  const int middle = (begin + end) / 2;
  std::nth_element(entries_.begin() + begin, entries_.begin() + middle, entries_.begin() + end,
                   [axis](const Entry& a, const Entry& b) { return a.point[axis] < b.point[axis]; });
  entries_[middle].axis = axis;
  build(begin, middle);
  build(middle + 1, end);
}

void KdTree::nearest(const Point& query, int count, std::vector<Neighbor>& found) const {
  found.clear();
  if (count > 0) search(0, size(), query, count, found);
  std::sort_heap(found.begin(), found.end());
}

void KdTree::search(int begin, int end, const Point& query, int count, std::vector<Neighbor>& heap) const {
  const auto offer = [&](const Entry& entry) {
    const Neighbor candidate{squaredDistance(query, entry.point), entry.index};
    if (countOf(heap) == count) {
      if (!(candidate < heap.front())) return;
      std::pop_heap(heap.begin(), heap.end());
      heap.pop_back();
    }
    heap.push_back(candidate);
    std::push_heap(heap.begin(), heap.end());
  };
  if (end - begin <= kLeaf) {
    for (int i = begin; i < end; ++i) offer(entries_[i]);
    return;
  }
  const int middle = (begin + end) / 2;
  const Entry& median = entries_[middle];
  const double gap = query[median.axis] - median.point[median.axis];
  search(gap < 0 ? begin : middle + 1, gap < 0 ? middle : end, query, count, heap);
  offer(median);
  if (countOf(heap) < count || gap * gap <= heap.front().squaredDistance) {
    search(gap < 0 ? middle + 1 : begin, gap < 0 ? end : middle, query, count, heap);
  }
}

}  // namespace scvc
