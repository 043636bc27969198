#include "gwr/site_tree.h"

namespace scvc::gwr {
namespace {

constexpr int kLeastForProxies = 2 * SiteTree::kProxies;
// In radians. Over a wider box, the sphere's own curvature spoils the interpolation.
constexpr double kWidestOnSphere = 0.4;

using Grid = std::array<double, SiteTree::kGrid>;

// Chebyshev's points on [0, 1], and the leading coefficient of each one's Lagrange polynomial.
struct Chebyshev {
  Chebyshev() {
    for (int i = 0; i < countOf(nodes); ++i)
      nodes[i] = (1 - std::cos(std::acos(-1.0) * (i + 0.5) / countOf(nodes))) / 2;
    leading.fill(1);
    for (int i = 0; i < countOf(nodes); ++i) {
      for (int j = 0; j < countOf(nodes); ++j) leading[i] /= i == j ? 1 : nodes[i] - nodes[j];
    }
  }

  Grid at(double t) const {
    Grid values = leading;
    double before = 1;
    double after = 1;
    for (int i = 0, j = countOf(nodes) - 1; j >= 0; ++i, --j) {
      values[i] *= before;
      values[j] *= after;
      before *= t - nodes[i];
      after *= t - nodes[j];
    }
    return values;
  }

  Grid nodes{};
  Grid leading{};
};

const Chebyshev& chebyshev() {
  static const Chebyshev grid;
  return grid;
}

// The margin keeps rounding, and so the unit, from choosing the axis of a square.
int splitAxis(const Box& places, bool sphere) {
  const double shrink = sphere ? std::cos((places.low[1] + places.high[1]) / 2) : 1;
  return places.side(1) > (1 + 1e-6) * shrink * places.side(0) ? 1 : 0;
}

KdTree treeOf(const std::vector<Place>& places, bool sphere, const Context& context) {
  std::vector<Point> points;
  points.reserve(places.size());
  for (const Place& place : places) points.push_back({place[0], place[1], 0});
  return {points, [&](const Box& box) {
            context.checkpoint();
            return splitAxis(box, sphere);
          }};
}

}  // namespace

std::vector<Place> toPlaces(const std::vector<double>& coordinates) {
  // The bound keeps squared distances finite.
  require(coordinates.size() % 2 == 0 && allWithin(coordinates, -1e120, 1e120), "two finite coordinates a place");
  std::vector<Place> places(coordinates.size() / 2);
  for (std::size_t i = 0; i < places.size(); ++i) places[i] = {coordinates[2 * i], coordinates[2 * i + 1]};
  return places;
}

Point pointOf(const Place& place, bool sphere) {
  if (!sphere) return {place[0], place[1], 0};
  return {std::cos(place[1]) * std::cos(place[0]), std::cos(place[1]) * std::sin(place[0]), std::sin(place[1])};
}

SiteTree::SiteTree(const std::vector<Place>& places, const std::vector<double>& mass, bool sphere,
                   const Context& context)
    : sphere_(sphere), places_(treeOf(places, sphere, context)) {
  require(!places.empty() && mass.size() == places.size() && allWithin(mass, 0.0, 1e12),
          "a non-negative mass for each site");
  for (int source = 0; source < sites(); ++source) {
    mass_.push_back(mass[site(source)]);
    points_.push_back(pointOf(placeOf(source), sphere));
  }
  for (const KdTree::Node& node : places_.nodes()) nodes_.push_back({node});
  for (int index = countOf(nodes_) - 1; index >= 0; --index) {
    context.checkpoint();
    addProxies(index);
    enclose(nodes_[index]);
  }
}

Place SiteTree::placeOf(int source) const {
  if (source >= sites()) return proxyPlaces_[source - sites()];
  return {places_.pointAt(source)[0], places_.pointAt(source)[1]};
}

void SiteTree::addProxies(int index) {
  Node& node = nodes_[index];
  const Box& box = placesOf(index);
  if (node.end - node.begin < kLeastForProxies || (sphere_ && box.longestSide() > kWidestOnSphere)) return;
  node.proxies = sources();
  for (const double v : chebyshev().nodes) {
    for (const double u : chebyshev().nodes) {
      proxyPlaces_.push_back({box.low[0] + u * box.side(0), box.low[1] + v * box.side(1)});
      points_.push_back(pointOf(proxyPlaces_.back(), sphere_));
    }
  }
}

void SiteTree::enclose(Node& node) const {
  node.box = {points_[node.begin], points_[node.begin]};
  for (int i = node.begin; node.left < 0 && i < node.end; ++i) {
    node.box.include(points_[i]);
    node.mass += mass_[i];
  }
  for (int child = node.left; node.left >= 0 && child < node.left + 2; ++child) {
    node.box.include(nodes_[child].box.low);
    node.box.include(nodes_[child].box.high);
    node.mass += nodes_[child].mass;
  }
  for (int i = 0; node.proxies >= 0 && i < kProxies; ++i) node.box.include(points_[node.proxies + i]);
}

int SiteTree::leafOf(const Place& place) const {
  int index = 0;
  while (nodes_[index].left >= 0) {
    const int axis = splitAxis(placesOf(index), sphere_);
    const int left = nodes_[index].left;
    index = left + (place[axis] > placesOf(left).high[axis] ? 1 : 0);
  }
  return nodes_[index].begin;
}

Matrix SiteTree::lagrange(int index, int first, int count) const {
  const Box& box = placesOf(index);
  Matrix result(kProxies, count);
  for (int i = 0; i < count; ++i) {
    const Place place = placeOf(first + i);
    std::array<Grid, 2> along{};
    for (int a = 0; a < 2; ++a)
      along[a] = chebyshev().at(box.side(a) > 0 ? (place[a] - box.low[a]) / box.side(a) : 0.5);
    for (int j = 0; j < kProxies; ++j) result(j, i) = along[0][j % kGrid] * along[1][j / kGrid];
  }
  return result;
}

// A child's proxies stand for its sites exactly here, as the parent's polynomials are of the grid's own degree.
template <class Visit>
void SiteTree::forEachRunBelow(int index, const Visit& visit) const {
  const Node& node = nodes_[index];
  if (node.proxies < 0) return;
  for (const Node* child : {&nodes_[node.left], &nodes_[node.left + 1]}) {
    const int first = child->proxies >= 0 ? child->proxies : child->begin;
    const int count = child->proxies >= 0 ? kProxies : child->end - child->begin;
    visit(first, count, lagrange(index, first, count));
  }
}

void SiteTree::interpolate(Matrix& values, const Context& context) const {
  values.rightCols(sources() - sites()).setZero();
  for (int index = countOf(nodes_) - 1; index >= 0; --index) {
    context.checkpoint();
    forEachRunBelow(index, [&](int first, int count, const Matrix& weights) {
      dense::addOuter(values.middleCols(nodes_[index].proxies, kProxies), 1, values.middleCols(first, count), weights);
    });
  }
}

void SiteTree::distribute(Matrix& values, const Context& context) const {
  for (int index = 0; index < countOf(nodes_); ++index) {
    context.checkpoint();
    forEachRunBelow(index, [&](int first, int count, const Matrix& weights) {
      dense::addProduct(values.middleCols(first, count), 1, values.middleCols(nodes_[index].proxies, kProxies),
                        weights);
    });
  }
}

}  // namespace scvc::gwr
