#pragma once

#include <optional>

#include "fields/neighbors.h"

namespace scvc {

using Position = Eigen::Vector3d;
using Axes = Eigen::Matrix<double, 2, 3>;

inline Position positionOf(const Point& point) { return Position::Map(point.data()); }

// How working points stand to the user's coordinates.
struct Chart {
  struct Globe {
    Position center;
    Position pole;  // the northern one
  };
  std::optional<Globe> globe;
  Eigen::Vector2d units;  // the user's distance in a working unit, along each coordinate

  // The two coordinates' directions: on a globe, east and north.
  Axes axesAt(const Position& place) const;
  Position onSurface(const Position& place) const;
};

// Some sites around a place, the nearest first.
struct Patch {
  std::vector<int> sites;
  Eigen::Matrix2Xd offsets;  // along the chart's axes there

  double radius() const { return offsets.rightCols(1).norm(); }
};

// Weights on some sites' values, with a row for each result.
struct Contrast {
  std::vector<int> sites;
  Matrix weights;
};

// Some of a layout's sites, at every resolution. They go from coarse to fine, so that any first few cover the map
// evenly. Nearness is along the layout's paths, if it has any.
class SiteMap {
 public:
  // What one thread needs. A search is quicker if it starts from the last answer of its kind.
  struct Scratch {
    SiteSearch::Scratch any, spacing, window;
  };

  SiteMap(const Layout& layout, Chart chart, const std::vector<int>& sites, const Context& context);

  const Chart& chart() const { return chart_; }
  const std::vector<int>& sites() const { return sites_; }
  Position at(int site) const { return positionOf(layout_.point(site)); }

  // Among the first `limit` sites. Paths start at `from`.
  Patch nearest(const Position& place, int from, int count, SiteSearch::Scratch& scratch,
                int limit = INT_MAX - 1) const;
  // No more than `count`, as coarse as it takes to reach this far.
  Patch within(const Position& place, int from, double radius, int count, Scratch& scratch) const;
  double spacingAt(const Position& place, int from, Scratch& scratch, int limit = INT_MAX - 1) const;

  // The slopes, along the chart's axes, of a plane through the nearest sites' values.
  Contrast slopesAt(const Position& place, int from, Scratch& scratch, int limit = INT_MAX - 1) const;

 private:
  const Layout& layout_;
  Chart chart_;
  std::vector<int> sites_;
  SiteSearch search_;
};

}  // namespace scvc
