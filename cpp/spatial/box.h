#pragma once

#include <algorithm>
#include <array>

namespace scvc {

using Point = std::array<double, 3>;

inline double squaredDistance(const Point& a, const Point& b) {
  return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) + (a[2] - b[2]) * (a[2] - b[2]);
}

// A box whose sides lie along the axes.
struct Box {
  Point low{};
  Point high{};

  double side(int axis) const { return high[axis] - low[axis]; }
  double longestSide() const { return std::max({side(0), side(1), side(2)}); }

  void include(const Point& point) {
    for (int a = 0; a < 3; ++a) {
      low[a] = std::min(low[a], point[a]);
      high[a] = std::max(high[a], point[a]);
    }
  }

  // The least and greatest squared distances from a point to the box.
  double least(const Point& query) const {
    Point nearest;
    for (int a = 0; a < 3; ++a) nearest[a] = std::min(std::max(query[a], low[a]), high[a]);
    return squaredDistance(query, nearest);
  }
  double most(const Point& query) const {
    Point span;
    for (int a = 0; a < 3; ++a) span[a] = std::max(query[a] - low[a], high[a] - query[a]);
    return squaredDistance(span, {});
  }
};

}  // namespace scvc
