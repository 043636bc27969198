#pragma once

#include <array>
#include <vector>

#include "spatial/kd_tree.h"
#include "support/context.h"
#include "support/matrix.h"

namespace scvc::gwr {

// Two coordinates: planar ones, or longitude and latitude in radians.
using Place = std::array<double, 2>;

// On the sphere, a point of the unit sphere, so that distances between points are chords.
Point pointOf(const Place& place, bool sphere);

// A k-d tree for kernel sums. Its *sources* are the sites, in the tree's order, and then *proxies*: a Chebyshev grid
// over each large node. Where a kernel is smooth across a node, a sum over its sites equals one over its proxies.
class SiteTree {
 public:
  static constexpr int kGrid = 9;  // exact up to degree 8: the square of the bisquare
  static constexpr int kProxies = kGrid * kGrid;

  struct Node {
    int begin = 0;  // its sites, as sources
    int end = 0;
    int left = -1;     // the right child follows it; -1 at a leaf
    int proxies = -1;  // the first, as a source; -1 without any
    double mass = 0;
    Point low{};  // a box around its sites and proxies
    Point high{};
    Place from{};  // a box around its sites' places
    Place to{};

    // The least and greatest squared chords from a point to the box.
    std::array<double, 2> reach(const Point& query) const;
    double longestSide() const { return std::max({high[0] - low[0], high[1] - low[1], high[2] - low[2]}); }
  };

  SiteTree(const std::vector<Place>& places, const std::vector<double>& mass, bool sphere, const Context& context);

  bool sphere() const { return sphere_; }
  int sites() const { return countOf(site_); }
  int sources() const { return countOf(points_); }
  const Node& node(int index) const { return nodes_[index]; }  // the root is 0
  const Point& point(int source) const { return points_[source]; }
  int site(int source) const { return site_[source]; }
  double mass(int source) const { return mass_[source]; }

  // The source that begins the leaf into which a place falls. Sorting by it brings near places together.
  int leafOf(const Place& place) const;

  // `values` has a column a source. Fills the proxies' columns from the sites'.
  void interpolate(Matrix& values, const Context& context) const;
  // The transpose: adds what the proxies hold to the sites.
  void distribute(Matrix& values, const Context& context) const;

 private:
  void split(int index, const std::vector<Place>& places, const Context& context);
  int splitAxis(const Node& node) const;
  void addProxies(Node& node);
  void enclose(Node& node) const;
  // kProxies × count: each of the node's Lagrange polynomials at each of a run of sources.
  Matrix lagrange(const Node& node, int first, int count) const;
  template <class Visit>
  void forEachRunBelow(const Node& node, const Visit& visit) const;

  bool sphere_;
  std::vector<Node> nodes_;  // parents first
  std::vector<int> site_;
  std::vector<double> mass_;
  std::vector<Place> places_;
  std::vector<Point> points_;
};

inline std::array<double, 2> SiteTree::Node::reach(const Point& query) const {
  std::array<double, 2> squares{};
  for (int a = 0; a < 3; ++a) {
    const double below = low[a] - query[a];
    const double above = query[a] - high[a];
    const double gap = std::max(0.0, std::max(below, above));
    const double span = std::min(below, above);
    squares[0] += gap * gap;
    squares[1] += span * span;
  }
  return squares;
}

}  // namespace scvc::gwr
