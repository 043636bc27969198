#include "fronts/relief.h"

#include <set>

namespace scvc {

Relief::Relief(const Kriging& kriging, const Chart& chart, Period period, const Context& context)
    : kriging_(kriging),
      period_(std::move(period)),
      map_(kriging.layout(), chart, period_.sites, context),
      estimates_(kriging.at(placesAt(period_.sites), context)) {}

Places Relief::placesAt(const std::vector<int>& sites) const {
  const Problem& problem = kriging_.problem();
  const EffectDesign& design = problem.observed().effects;
  Places places{{}, problem.basis(), sites};
  if (countOf(sites) < problem.sites())
    places.basis = std::make_shared<const Matrix>((*places.basis)(Eigen::all, sites));
  EffectDesign& own = places.effects;
  own.perRow = design.placed();
  for (const int site : sites) {
    const int* columns = design.columnsOf(problem.observed().rowStart[site]);
    own.columns.insert(own.columns.end(), columns, columns + own.perRow);
    places.points.push_back(kriging_.layout().point(site));
  }
  own.values.resize(own.columns.size());
  if (problem.timed()) places.times.assign(sites.size(), period_.time);
  return places;
}

Heights Relief::fitted(const Coefficient& coefficient) const {
  Heights heights{Vector::Zero(kriging_.problem().sites()), Vector::Ones(kriging_.problem().sites())};
  for (int i = 0; i < countOf(period_.sites); ++i)
    heights.values[period_.sites[i]] = estimates_.meanAt(i, coefficient.row);
  return heights;
}

// The least squares of a site's residuals on the term's covariate, less its mean.
Heights Relief::observed(const Coefficient& coefficient) const {
  const Problem& problem = kriging_.problem();
  const Observations& rows = problem.observed();
  const double center = problem.centers()[coefficient.term];
  Vector pulls = Vector::Zero(problem.sites());
  Vector weights = pulls;
  int place = 0;
  for (const int visit : period_.visits) {
    const int site = problem.visit(visit).site;
    if (period_.sites[place] != site) ++place;
    for (int r = problem.visit(visit).firstObserved; r < problem.visit(visit + 1).firstObserved; ++r) {
      const double z = rows.row(r)[coefficient.term] - center;
      const double residual =
          problem.residual(rows.row(r).data(), estimates_.beta.col(place).data(), estimates_.gamma) -
          rows.effects.shift(r, estimates_.effects, rows.effects.zoned());
      pulls[site] += rows.weights[r] * z * residual;
      weights[site] += rows.weights[r] * z * z;
    }
  }
  return {
      fitted(coefficient).values + coefficient.row[coefficient.term] * pulls.cwiseQuotient(weights.cwiseMax(1e-200)),
      weights};
}

std::shared_ptr<const Targets> Relief::targets(const Coefficient& coefficient, const std::vector<int>& sites) const {
  Targets targets{placesAt(sites), coefficient.row.replicate(1, countOf(sites))};
  const EffectDesign& design = kriging_.problem().observed().effects;
  for (int i = 0; i < countOf(sites); ++i) {
    for (int k = 0; k < design.zoned(); ++k)
      targets.places.effects.values[static_cast<Index>(i) * design.placed() + k] =
          coefficient.row[k] - design.centers[k] * coefficient.row[0];
  }
  return std::make_shared<const Targets>(std::move(targets));
}

std::vector<Relief> reliefsOf(const Kriging& kriging, const Chart& chart, const Context& context) {
  std::vector<Relief> reliefs;
  for (Period& period : periodsOf(kriging.problem())) reliefs.emplace_back(kriging, chart, std::move(period), context);
  return reliefs;
}

DrawnReliefs::DrawnReliefs(const Kriging& kriging, std::vector<Part> parts, const Context& context)
    : parts_(std::move(parts)) {
  const Layout& layout = kriging.layout();
  std::vector<std::shared_ptr<const Targets>> batches;
  std::set<const Relief*> seen;
  std::vector<Spot> spots;
  for (const auto& [relief, coefficient, sites] : parts_) {
    batches.push_back(relief->targets(*coefficient, sites));
    starts_.push_back(starts_.back() + countOf(sites));
    if (!seen.insert(relief).second) continue;
    for (const int site : relief->period().sites)
      spots.push_back({layout.point(site), relief->period().time, layout.sparseness()[site]});
  }
  context.requireMemory(3.0 * sizeof(double) * kCount * starts_.back(), "The draws of a gradient");

  draws_ = JointDraws(kriging, batches, kCount, 0, context, spots).draw(0, kCount, context).transpose();
}

Matrix DrawnReliefs::at(int part, const std::vector<int>& sites) const {
  const std::vector<int>& all = parts_[part].sites;
  Matrix chosen(kCount, sites.size());
  for (int i = 0; i < countOf(sites); ++i)
    chosen.col(i) = draws_.col(starts_[part] + (std::lower_bound(all.begin(), all.end(), sites[i]) - all.begin()));
  return chosen;
}

}  // namespace scvc
