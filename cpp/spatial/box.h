#pragma once

#include <algorithm>
#include <array>

namespace scvc {

template <std::size_t kAxes>
using PointOf = std::array<double, kAxes>;
using Point = PointOf<3>;

template <std::size_t kAxes>
double squaredDistance(const PointOf<kAxes>& a, const PointOf<kAxes>& b) {
  double total = (a[0] - b[0]) * (a[0] - b[0]);
  for (std::size_t axis = 1; axis < kAxes; ++axis) total += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  return total;
}

// A box whose sides lie along the axes.
template <std::size_t kAxes>
struct BoxOf {
  PointOf<kAxes> low{};
  PointOf<kAxes> high{};

  double side(int axis) const { return high[axis] - low[axis]; }
  int longestAxis() const {
    int axis = 0;
    for (int a = 1; a < static_cast<int>(kAxes); ++a) axis = side(a) > side(axis) ? a : axis;
    return axis;
  }
  double longestSide() const { return side(longestAxis()); }

  void include(const PointOf<kAxes>& point) {
    for (std::size_t a = 0; a < kAxes; ++a) {
      low[a] = std::min(low[a], point[a]);
      high[a] = std::max(high[a], point[a]);
    }
  }

  // The least and greatest squared distances from a point to the box.
  double least(const PointOf<kAxes>& query) const {
    PointOf<kAxes> nearest;
    for (std::size_t a = 0; a < kAxes; ++a) nearest[a] = std::min(std::max(query[a], low[a]), high[a]);
    return squaredDistance(query, nearest);
  }
  double most(const PointOf<kAxes>& query) const {
    PointOf<kAxes> span;
    for (std::size_t a = 0; a < kAxes; ++a) span[a] = std::max(query[a] - low[a], high[a] - query[a]);
    return squaredDistance(span, {});
  }
};
using Box = BoxOf<3>;

}  // namespace scvc
