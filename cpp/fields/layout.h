#pragma once

#include <array>
#include <mutex>
#include <optional>

#include "spatial/kd_tree.h"
#include "support/context.h"
#include "tree.h"

namespace scvc {

// Neighbouring sites: edge e joins pairs[2e] and pairs[2e + 1].
struct Graph {
  std::vector<int> pairs;
  std::vector<double> lengths;
};

// Anisotropy. Squared distance is Δᵀ exp([a b; b −a]) Δ on the first two axes, so turning the plane only turns (a, b).
using Stretch = std::array<double, 2>;

// The map of points that makes such distances plain ones.
class Stretcher {
 public:
  explicit Stretcher(const Stretch& stretch);
  Point operator()(const Point& p) const { return {uu_ * p[0] + uv_ * p[1], uv_ * p[0] + vv_ * p[1], p[2]}; }

 private:
  double uu_, uv_, vv_;
};

// Where the sites are.
class Layout {
 public:
  // With `paths`, a site's neighbours are those nearest along that graph.
  Layout(std::vector<Point> points, std::optional<Graph> paths, const Context& context);
  // As it was measured before.
  Layout(std::vector<Point> points, std::optional<Graph> paths, double extent, std::vector<double> sparseness);

  int sites() const { return countOf(points_); }
  const Point& point(int site) const { return points_[site]; }
  const std::optional<Graph>& paths() const { return paths_; }

  // The side of the square that the sites would fill at their usual density. Remote sites do not change it.
  double extent() const { return extent_; }
  // By site: the logarithm of the local spacing, over its median.
  const std::vector<double>& sparseness() const { return sparseness_; }

  // The sites, with near ones together. It is found on first use, by whichever thread asks.
  const std::vector<int>& compactOrder() const;

  // On a fine grid of whole numbers, so that rounding, and so the unit, never decides a tie.
  Point snapped(const Point& point) const;

 private:
  void measureExtent();
  void measureSparseness(const Context& context);
  std::vector<Point> snappedSites() const;
  void keepOrder(const KdTree& tree) const;

  std::vector<Point> points_;
  std::optional<Graph> paths_;
  double extent_ = 1;
  std::vector<double> sparseness_;
  mutable std::mutex ordering_;
  mutable std::vector<int> compactOrder_;
};

double median(std::vector<double> values);

}  // namespace scvc
