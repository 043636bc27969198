#pragma once

#include <array>
#include <vector>

#include "spatial/kd_tree.h"
#include "support/context.h"
#include "support/matrix.h"

namespace scvc::gwr {

// Two coordinates: planar ones, or longitude and latitude in radians.
using Place = std::array<double, 2>;

// Two numbers a place.
std::vector<Place> toPlaces(const std::vector<double>& coordinates);

// On the sphere, a point of the unit sphere, so that distances between points are chords.
Point pointOf(const Place& place, bool sphere);

// Kernel sums on a k-d tree of places. Its *sources* are the sites, in the tree's order, and then *proxies*: a
// Chebyshev grid over each large node. Where a kernel is smooth across a node, a sum over its sites equals one over its
// proxies.
class SiteTree {
 public:
  static constexpr int kGrid = 9;  // exact up to degree 8: the square of the bisquare
  static constexpr int kProxies = kGrid * kGrid;

  // Its run is of sources, and its box is around their points and its proxies', not around their places.
  struct Node : KdTree::Node {
    int proxies = -1;  // the first, as a source; -1 without any
    double mass = 0;
  };

  SiteTree(const std::vector<Place>& places, const std::vector<double>& mass, bool sphere, const Context& context);

  bool sphere() const { return sphere_; }
  int sites() const { return places_.size(); }
  int sources() const { return countOf(points_); }
  const Node& node(int index) const { return nodes_[index]; }  // the root is 0
  const Point& point(int source) const { return points_[source]; }
  int site(int source) const { return places_.indexAt(source); }
  double mass(int source) const { return mass_[source]; }

  // The source that begins the leaf into which a place falls. Sorting by it brings near places together.
  int leafOf(const Place& place) const;

  // `values` has a column a source. Fills the proxies' columns from the sites'.
  void interpolate(Matrix& values, const Context& context) const;
  // The transpose: adds what the proxies hold to the sites.
  void distribute(Matrix& values, const Context& context) const;

 private:
  Place placeOf(int source) const;
  const Box& placesOf(int node) const { return places_.nodes()[node].box; }
  void addProxies(int index);
  void enclose(Node& node) const;
  // kProxies × count: each of the node's Lagrange polynomials at each of a run of sources.
  Matrix lagrange(int index, int first, int count) const;
  template <class Visit>
  void forEachRunBelow(int index, const Visit& visit) const;

  bool sphere_;
  KdTree places_;
  std::vector<Node> nodes_;  // one for each of that tree's
  std::vector<double> mass_;
  std::vector<Place> proxyPlaces_;
  std::vector<Point> points_;
};

}  // namespace scvc::gwr
