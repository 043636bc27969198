#pragma once

#include "spatial/kd_tree.h"
#include "support/context.h"

namespace scvc {

// The point nearest the middle, then always the farthest from those chosen. Of equals, that is the higher index.
// Among many thousands of points, the later ones are only the farthest within their part of the map. There must be a
// point.
template <std::size_t kAxes>
std::vector<int> maxMinOrder(const std::vector<PointOf<kAxes>>& points, const Context& context);

// The first `count` of the same order, from a given point. Distances that differ by less than `tie` are equal, and of
// equals the lower index is taken.
std::vector<int> farthestPoints(const std::vector<Point>& points, int first, int count, double tie,
                                const Context& context);

}  // namespace scvc
