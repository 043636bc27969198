#include "fronts/gradient.h"

namespace scvc {
namespace {

constexpr int kGradientsInTask = 512;

Contrast gradientAt(const SiteMap& map, const Position& place, int from, SiteMap::Scratch& scratch) {
  Contrast slopes = map.slopesAt(place, from, scratch);
  slopes.weights.array().colwise() /= map.chart().units.array();
  return slopes;
}

// With the sites of the nearest period.
Period periodAt(const Problem& problem, double time) {
  const std::vector<Period> periods = periodsOf(problem);
  Period nearest = *std::min_element(periods.begin(), periods.end(), [&](const Period& a, const Period& b) {
    return std::abs(a.time - time) < std::abs(b.time - time);
  });
  nearest.time = time;
  return nearest;
}

// Calls take(visit, its period, the plane there, and that plane's slopes).
template <class Take>
void forEachVisit(const Problem& problem, const std::vector<Relief>& reliefs, const Coefficient& coefficient,
                  const Context& context, const Take& take) {
  std::vector<Vector> values;
  values.reserve(reliefs.size());
  for (const Relief& relief : reliefs) values.push_back(relief.fitted(coefficient).values);
  const std::vector<int> periods = periodOfVisits(problem);
  context.parallelRanges(problem.visits(), kGradientsInTask, [&](int begin, int end, int) {
    SiteMap::Scratch scratch;
    for (int visit = begin; visit < end; ++visit) {
      const int site = problem.visit(visit).site;
      const SiteMap& map = reliefs[periods[visit]].map();
      const Contrast plane = gradientAt(map, map.at(site), site, scratch);
      take(visit, periods[visit], plane, plane.weights.lazyProduct(values[periods[visit]](plane.sites)));
    }
  });
}

}  // namespace

// The error is the draws' root mean square about the size. That allows for their being larger where the map is flat.
Gradient gradientOf(const Kriging& kriging, const Chart& chart, const Coefficient& coefficient,
                    const Context& context) {
  const Problem& problem = kriging.problem();
  const std::vector<Relief> reliefs = reliefsOf(kriging, chart, context);
  std::vector<DrawnReliefs::Part> parts;
  parts.reserve(reliefs.size());
  for (const Relief& relief : reliefs) parts.push_back({&relief, &coefficient, relief.period().sites});
  const DrawnReliefs draws(kriging, std::move(parts), context);
  Gradient gradient{Vector(problem.visits()), Vector(problem.visits()), Vector(problem.visits())};
  forEachVisit(problem, reliefs, coefficient, context,
               [&](int visit, int period, const Contrast& plane, const Eigen::Vector2d& slopes) {
                 gradient.size[visit] = slopes.norm();
                 gradient.direction[visit] =
                     std::fmod(360 + std::atan2(slopes.y(), slopes.x()) * 180 / std::acos(-1), 360);
                 const Vector drawn = draws.of(period, plane).rowwise().norm();
                 gradient.standardErrors[visit] = std::sqrt((drawn.array() - slopes.norm()).square().mean());
               });
  return gradient;
}

Vector steepnessOf(const Problem& problem, const std::vector<Relief>& reliefs, const Coefficient& coefficient,
                   const Context& context) {
  Vector sizes(problem.visits());
  forEachVisit(problem, reliefs, coefficient, context,
               [&](int visit, int, const Contrast&, const Eigen::Vector2d& slopes) { sizes[visit] = slopes.norm(); });
  return sizes;
}

GradientMap::GradientMap(const Kriging& kriging, const Chart& chart, const std::vector<Coefficient>& coefficients,
                         double time, const Context& context)
    : relief_(kriging, chart, periodAt(kriging.problem(), time), context),
      values_(coefficients.size(), kriging.problem().sites()) {
  for (int k = 0; k < countOf(coefficients); ++k) values_.row(k) = relief_.fitted(coefficients[k]).values;
}

Matrix GradientMap::sizesAt(const std::vector<Point>& points, const std::vector<int>& nearestSite,
                            const Context& context) const {
  require(nearestSite.size() == points.size() && allWithin(nearestSite, 0, static_cast<int>(values_.cols()) - 1),
          "a nearest site for each place");
  Matrix sizes(points.size(), values_.rows());
  context.parallelRanges(countOf(points), kGradientsInTask, [&](int begin, int end, int) {
    SiteMap::Scratch scratch;
    for (int i = begin; i < end; ++i) {
      const Contrast plane = gradientAt(relief_.map(), positionOf(points[i]), nearestSite[i], scratch);
      sizes.row(i) = values_(Eigen::all, plane.sites).lazyProduct(plane.weights.transpose()).rowwise().norm();
    }
  });
  return sizes;
}

}  // namespace scvc
