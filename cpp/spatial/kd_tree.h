#pragma once

#include <climits>
#include <functional>
#include <vector>

#include "spatial/box.h"
#include "support/context.h"

namespace scvc {

// Three finite numbers a point.
std::vector<Point> toPoints(const std::vector<double>& coordinates);

struct Neighbor {
  double squaredDistance;
  int index;

  bool operator<(const Neighbor& other) const {
    return squaredDistance != other.squaredDistance ? squaredDistance < other.squaredDistance : index < other.index;
  }
};

// A static index of points, halved again and again at a median. Queries may run on many threads at once.
template <std::size_t kAxes>
class KdTreeOf {
 public:
  using Point = PointOf<kAxes>;
  using Box = BoxOf<kAxes>;

  struct Node {
    Box box;
    int begin = 0;  // its points, as positions in the tree's order
    int end = 0;
    int left = -1;  // the right child follows it; -1 at a leaf
    int leastIndex = INT_MAX;
  };

  // Chooses the axis across which a box is halved.
  using AxisRule = std::function<int(const Box&)>;

  // Halves each box across its longest side.
  explicit KdTreeOf(const std::vector<Point>& points, const Context& context = {});
  // Halves the leaves too, though no nodes are kept for it, so that every halving of a node's run is compact.
  KdTreeOf(const std::vector<Point>& points, const AxisRule& axisOf);

  int size() const { return static_cast<int>(entries_.size()); }
  std::size_t bytes() const { return entries_.size() * sizeof(Entry) + nodes_.size() * sizeof(Node); }

  // The `count` nearest among the points whose index is under `limit`, or all of those if they are fewer. The nearest
  // comes first, and of equals the lower index.
  void nearest(const Point& query, int count, std::vector<Neighbor>& found, int limit = INT_MAX) const;

  // The same among all points, but quicker if `found` still holds the answer for a query close by.
  void nearestAgain(const Point& query, int count, std::vector<Neighbor>& found) const;

  // Parents come first, and the root is 0.
  const std::vector<Node>& nodes() const { return nodes_; }
  // In the tree's order, near points are together. Queries made in that order find more in the cache.
  int indexAt(int position) const { return entries_[position].index; }
  const Point& pointAt(int position) const { return entries_[position].point; }

 private:
  struct Entry {
    Point point;
    int index;
  };
  class Search;

  KdTreeOf(const std::vector<Point>& points, const AxisRule& axisOf, int longestUnsorted, const Context& context);
  // False if the radius holds too few points, or too many.
  bool nearestWithin(const Point& query, int count, double squaredRadius, std::vector<Neighbor>& found) const;
  // Its descendants are numbered from `left`.
  Node build(int begin, int end, int left, const AxisRule& axisOf, int longestUnsorted, const Context& context);

  std::vector<Entry> entries_;
  std::vector<Node> nodes_;
};

extern template class KdTreeOf<3>;
extern template class KdTreeOf<4>;  // with time
using KdTree = KdTreeOf<3>;

}  // namespace scvc
