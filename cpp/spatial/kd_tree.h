#pragma once

#include <algorithm>
#include <array>
#include <vector>

namespace scvc {

using Point = std::array<double, 3>;

inline double squaredDistance(const Point& a, const Point& b) {
  return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) + (a[2] - b[2]) * (a[2] - b[2]);
}

// Three finite numbers a point.
std::vector<Point> toPoints(const std::vector<double>& coordinates);

struct Neighbor {
  double squaredDistance;
  int index;

  bool operator<(const Neighbor& other) const {
    return squaredDistance != other.squaredDistance ? squaredDistance < other.squaredDistance : index < other.index;
  }
};

// A static index of points, stored as nested medians.
class KdTree {
 public:
  explicit KdTree(const std::vector<Point>& points);

  int size() const { return static_cast<int>(entries_.size()); }

  // The `count` nearest points, nearest first.
  void nearest(const Point& query, int count, std::vector<Neighbor>& found) const;

 private:
  struct Entry {
    Point point;
    int index;
    int axis;  // of the split, at a median
  };

  void build(int begin, int end);
  void search(int begin, int end, const Point& query, int count, std::vector<Neighbor>& heap) const;

  std::vector<Entry> entries_;
};

}  // namespace scvc
