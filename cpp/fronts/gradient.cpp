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

}  // namespace

// The error is the draws' root mean square about the size. That allows for their being larger where the map is flat.
Gradient gradientOf(const Kriging& kriging, const Chart& chart, const Coefficient& coefficient,
                    const Context& context) {
  const Problem& problem = kriging.problem();
  const std::vector<Relief> reliefs = reliefsOf(kriging, chart, context);
  std::vector<const Relief*> all;
  std::vector<Vector> values;
  for (const Relief& relief : reliefs) {
    all.push_back(&relief);
    values.push_back(relief.fitted(coefficient).values);
  }
  const DrawnReliefs draws(kriging, all, coefficient, context);
  const std::vector<int> periods = periodOfVisits(problem);
  Gradient gradient{Vector(problem.visits()), Vector(problem.visits()), Vector(problem.visits())};
  context.parallelRanges(problem.visits(), kGradientsInTask, [&](int begin, int end, int) {
    SiteMap::Scratch scratch;
    for (int visit = begin; visit < end; ++visit) {
      const int site = problem.visit(visit).site;
      const SiteMap& map = reliefs[periods[visit]].map();
      const Contrast plane = gradientAt(map, map.at(site), site, scratch);
      const Eigen::Vector2d slopes = plane.weights.lazyProduct(values[periods[visit]](plane.sites));
      gradient.size[visit] = slopes.norm();
      gradient.direction[visit] = std::fmod(360 + std::atan2(slopes.y(), slopes.x()) * 180 / std::acos(-1), 360);
      const Vector drawn = draws.of(periods[visit], plane).rowwise().norm();
      gradient.standardErrors[visit] = std::sqrt((drawn.array() - slopes.norm()).square().mean());
    }
  });
  return gradient;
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
