#include "fronts/chart.h"

#include <Eigen/Geometry>
#include <Eigen/LU>

#include "spatial/max_min_order.h"

namespace scvc {
namespace {

constexpr int kPlaneSites = 13;  // On a grid, the weights then end just beyond the eight neighbours.
// Sites along a ship's track fix one slope only. So more are taken, until they spread this much across as along.
constexpr double kLeastSpread = 0.3;
constexpr int kMostPlaneSites = 400;
constexpr int kSpacingSites = 21;

std::vector<int> coarseToFine(const Layout& layout, const std::vector<int>& sites, const Context& context) {
  std::vector<Point> points;
  points.reserve(sites.size());
  for (const int site : sites) points.push_back(layout.snapped(layout.point(site)));
  std::vector<int> order = maxMinOrder(points, context);
  for (int& index : order) index = sites[index];
  return order;
}

}  // namespace

Axes Chart::axesAt(const Position& place) const {
  if (!globe) return Axes::Identity();
  const Position up = (place - globe->center).normalized();
  const Position across = (globe->pole - globe->center).normalized().cross(up);
  const Position east = across.norm() > 1e-9 ? across.normalized() : up.unitOrthogonal();
  Axes axes;
  axes << east.transpose(), up.cross(east).transpose();
  return axes;
}

Position Chart::onSurface(const Position& place) const {
  if (!globe) return place;
  return globe->center + (globe->pole - globe->center).norm() * (place - globe->center).normalized();
}

SiteMap::SiteMap(const Layout& layout, Chart chart, const std::vector<int>& sites, const Context& context)
    : layout_(layout),
      chart_(std::move(chart)),
      sites_(coarseToFine(layout, sites, context)),
      search_(layout, {}, sites_) {}

// Each offset keeps its length, so the far side of a globe does not fold back over the near one.
Patch SiteMap::nearest(const Position& place, int from, int count, SiteSearch::Scratch& scratch, int limit) const {
  search_.find({place[0], place[1], place[2]}, from, limit, count, scratch);
  if (scratch.sites.empty()) scratch.sites.push_back(sites_[0]);
  Patch patch{scratch.sites, Eigen::Matrix2Xd(2, scratch.sites.size())};
  const Axes axes = chart_.axesAt(place);
  for (int i = 0; i < countOf(patch.sites); ++i) {
    const Position offset = at(patch.sites[i]) - place;
    patch.offsets.col(i) = axes * offset;
    if (chart_.globe) patch.offsets.col(i) = offset.norm() * patch.offsets.col(i).normalized();
  }
  return patch;
}

Patch SiteMap::within(const Position& place, int from, double radius, int count, Scratch& scratch) const {
  for (int limit = countOf(sites_);;) {
    Patch patch = nearest(place, from, count, limit == countOf(sites_) ? scratch.window : scratch.any, limit);
    if (countOf(patch.sites) < count || limit <= count || patch.radius() >= radius) return patch;
    limit = std::max(count, static_cast<int>(0.9 * limit * std::pow(patch.radius() / radius, 2)));
  }
}

// n sites at a spacing h fill a disc whose mean square radius is n h² / 2π.
double SiteMap::spacingAt(const Position& place, int from, Scratch& scratch, int limit) const {
  const Eigen::Matrix2Xd offsets = nearest(place, from, kSpacingSites, scratch.spacing, limit).offsets;
  return std::sqrt(2 * EIGEN_PI) * offsets.norm() / static_cast<double>(offsets.cols());
}

// Weighted least squares. The weights fall to 0 at the farthest site, so the slopes change smoothly with the place.
Contrast SiteMap::slopesAt(const Position& place, int from, Scratch& scratch, int limit) const {
  for (int count = kPlaneSites;; count *= 2) {
    Patch patch = nearest(place, from, count, scratch.any, limit);
    const Vector squares = patch.offsets.colwise().squaredNorm();
    const Vector weights = (1.01 - squares.array() / std::max(squares.maxCoeff(), 1e-200)).square();
    patch.offsets.colwise() -= Eigen::Vector2d(patch.offsets.lazyProduct(weights) / weights.sum());
    const Eigen::Matrix2Xd weighted = patch.offsets * weights.asDiagonal();
    Eigen::Matrix2d spread = weighted.lazyProduct(patch.offsets.transpose());
    const bool round = spread.determinant() > std::pow(kLeastSpread * spread.trace(), 2);
    if (!round && countOf(patch.sites) == count && count < kMostPlaneSites) continue;
    spread.diagonal().array() += 1e-9 * spread.trace() + 1e-100;
    return {std::move(patch.sites), spread.inverse().lazyProduct(weighted)};
  }
}

}  // namespace scvc
