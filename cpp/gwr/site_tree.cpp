#include "gwr/site_tree.h"

#include <numeric>

namespace scvc::gwr {
namespace {

constexpr int kLeaf = 16;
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

}  // namespace

Point pointOf(const Place& place, bool sphere) {
  if (!sphere) return {place[0], place[1], 0};
  return {std::cos(place[1]) * std::cos(place[0]), std::cos(place[1]) * std::sin(place[0]), std::sin(place[1])};
}

SiteTree::SiteTree(const std::vector<Place>& places, const std::vector<double>& mass, bool sphere,
                   const Context& context)
    : sphere_(sphere), nodes_(1), site_(places.size()) {
  require(!places.empty() && places.size() < (1U << 29) && mass.size() == places.size() && allWithin(mass, 0.0, 1e12),
          "a non-negative mass for each site");
  std::iota(site_.begin(), site_.end(), 0);
  nodes_[0].end = sites();
  split(0, places, context);
  for (const int site : site_) {
    mass_.push_back(mass[site]);
    places_.push_back(places[site]);
    points_.push_back(pointOf(places[site], sphere));
  }
  for (auto node = nodes_.rbegin(); node != nodes_.rend(); ++node) {
    context.checkpoint();
    addProxies(*node);
    enclose(*node);
  }
}

// The margin keeps rounding, and so the unit, from choosing the axis of a square.
int SiteTree::splitAxis(const Node& node) const {
  const double shrink = sphere_ ? std::cos((node.from[1] + node.to[1]) / 2) : 1;
  return node.to[1] - node.from[1] > (1 + 1e-6) * shrink * (node.to[0] - node.from[0]) ? 1 : 0;
}

// Leaves are halved too, though no nodes are kept for it, so that every halving of a node is compact.
void SiteTree::split(int index, const std::vector<Place>& places, const Context& context) {
  context.checkpoint();
  const std::size_t nodesBefore = nodes_.size();
  Node node = nodes_[index];
  node.from = node.to = places[site_[node.begin]];
  for (int i = node.begin; i < node.end; ++i) {
    for (int a = 0; a < 2; ++a) {
      node.from[a] = std::min(node.from[a], places[site_[i]][a]);
      node.to[a] = std::max(node.to[a], places[site_[i]][a]);
    }
  }
  if (node.end - node.begin > 2) {
    const int axis = splitAxis(node);
    const int middle = (node.begin + node.end) / 2;
    std::nth_element(site_.begin() + node.begin, site_.begin() + middle, site_.begin() + node.end,
                     [&](int a, int b) { return std::pair(places[a][axis], a) < std::pair(places[b][axis], b); });
    node.left = countOf(nodes_);
    nodes_.push_back({node.begin, middle});
    nodes_.push_back({middle, node.end});
    split(node.left, places, context);
    split(node.left + 1, places, context);
  }
  if (node.end - node.begin <= kLeaf) {
    nodes_.resize(nodesBefore);
    node.left = -1;
  }
  nodes_[index] = node;
}

void SiteTree::addProxies(Node& node) {
  if (node.end - node.begin < kLeastForProxies) return;
  if (sphere_ && std::max(node.to[0] - node.from[0], node.to[1] - node.from[1]) > kWidestOnSphere) return;
  node.proxies = sources();
  for (const double v : chebyshev().nodes) {
    for (const double u : chebyshev().nodes) {
      places_.push_back(
          {node.from[0] + u * (node.to[0] - node.from[0]), node.from[1] + v * (node.to[1] - node.from[1])});
      points_.push_back(pointOf(places_.back(), sphere_));
    }
  }
}

void SiteTree::enclose(Node& node) const {
  const auto include = [&](const Point& point) {
    for (int a = 0; a < 3; ++a) {
      node.low[a] = std::min(node.low[a], point[a]);
      node.high[a] = std::max(node.high[a], point[a]);
    }
  };
  node.low = node.high = points_[node.begin];
  for (int i = node.begin; node.left < 0 && i < node.end; ++i) {
    include(points_[i]);
    node.mass += mass_[i];
  }
  for (int child = node.left; node.left >= 0 && child < node.left + 2; ++child) {
    include(nodes_[child].low);
    include(nodes_[child].high);
    node.mass += nodes_[child].mass;
  }
  for (int i = 0; node.proxies >= 0 && i < kProxies; ++i) include(points_[node.proxies + i]);
}

int SiteTree::leafOf(const Place& place) const {
  const Node* node = nodes_.data();
  while (node->left >= 0) {
    const int axis = splitAxis(*node);
    node = &nodes_[node->left + (place[axis] > nodes_[node->left].to[axis] ? 1 : 0)];
  }
  return node->begin;
}

Matrix SiteTree::lagrange(const Node& node, int first, int count) const {
  Matrix result(kProxies, count);
  for (int i = 0; i < count; ++i) {
    std::array<Grid, 2> along{};
    for (int a = 0; a < 2; ++a) {
      const double side = node.to[a] - node.from[a];
      along[a] = chebyshev().at(side > 0 ? (places_[first + i][a] - node.from[a]) / side : 0.5);
    }
    for (int j = 0; j < kProxies; ++j) result(j, i) = along[0][j % kGrid] * along[1][j / kGrid];
  }
  return result;
}

// A child's proxies stand for its sites exactly here, as the parent's polynomials are of the grid's own degree.
template <class Visit>
void SiteTree::forEachRunBelow(const Node& node, const Visit& visit) const {
  if (node.proxies < 0) return;
  for (const Node* child : {&nodes_[node.left], &nodes_[node.left + 1]}) {
    const int first = child->proxies >= 0 ? child->proxies : child->begin;
    const int count = child->proxies >= 0 ? kProxies : child->end - child->begin;
    visit(first, count, lagrange(node, first, count));
  }
}

void SiteTree::interpolate(Matrix& values, const Context& context) const {
  values.rightCols(sources() - sites()).setZero();
  for (auto node = nodes_.rbegin(); node != nodes_.rend(); ++node) {
    context.checkpoint();
    forEachRunBelow(*node, [&](int first, int count, const Matrix& weights) {
      dense::addOuter(values.middleCols(node->proxies, kProxies), 1, values.middleCols(first, count), weights);
    });
  }
}

void SiteTree::distribute(Matrix& values, const Context& context) const {
  for (const Node& node : nodes_) {
    context.checkpoint();
    forEachRunBelow(node, [&](int first, int count, const Matrix& weights) {
      dense::addProduct(values.middleCols(first, count), 1, values.middleCols(node.proxies, kProxies), weights);
    });
  }
}

}  // namespace scvc::gwr
