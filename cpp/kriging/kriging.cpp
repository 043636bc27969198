#include "kriging/kriging.h"

namespace scvc {
namespace {

constexpr int kPlacesAtOnce = 128;
constexpr int kMostNeighbors = 160;  // and half as many again where sites have several rows

// Calls body(run, whether it is the first). A run's places share most of their rows, which are then in the cache.
template <class Body>
void inCompactRuns(const Places& places, const Context& context, const Body& body) {
  const KdTree order(places.points);
  context.parallelRanges(order.size(), kPlacesAtOnce, [&](int begin, int end, int) {
    std::vector<int> run(end - begin);
    for (int position = begin; position < end; ++position) run[position - begin] = order.indexAt(position);
    body(run, begin == 0);
  });
}

}  // namespace

Matrix foldingOf(const Problem& problem, const double* values, int count) {
  const EffectDesign& design = problem.observed().effects;
  const int size = problem.width() - 1;
  Matrix folding = Matrix::Zero(size + 1, size + count);
  folding.topLeftCorner(size, size).setIdentity();
  for (int e = 0; e < count; ++e) {
    if (e < design.zoned()) {
      folding(0, size + e) = -design.centers[e];
      folding(e, size + e) = 1;
    } else {
      folding(e < design.placed() ? 0 : size, size + e) = values[e];
    }
  }
  return folding;
}

Kriging::Kriging(std::shared_ptr<const Problem> problem, std::shared_ptr<const Layout> layout,
                 std::vector<KrigedFits> fits, int neighbors, const Context& context)
    : problem_(std::move(problem)),
      layout_(std::move(layout)),
      effects_(Vector::Zero(problem_->observed().effects.size())) {
  require(!fits.empty() && layout_->sites() == problem_->sites() && neighbors >= 1 && neighbors <= kMostNeighbors,
          "fits, a point for each site, and 1 to 160 neighbours");
  for (KrigedFits& group : fits) {
    group.validate(*problem_);
    for (int m = 0; m < countOf(group.surfaces); ++m) effects_ += group.weights[m] * group.surfaces[m].effects;
    groups_.push_back(std::make_unique<const KrigedGroup>(*problem_, *layout_, std::move(group), neighbors, context));
  }
}

std::vector<std::vector<Stencil>> Kriging::stencils(int group, const Places& places, const Matrix& rows,
                                                    const Context& context) const {
  check(places);
  require(rows.size() == 0 || (rows.rows() == problem_->width() - 1 && rows.cols() == countOf(places.points)),
          "a row for each place");
  std::vector<std::vector<Stencil>> found(places.points.size());
  inCompactRuns(places, context,
                [&](const std::vector<int>& run, bool) { groups_[group]->findStencils(places, rows, run, found); });
  return found;
}

void Kriging::check(const Places& places) const {
  const int count = countOf(places.points);
  require(places.basis->cols() == count && countOf(places.nearestSite) == count &&
              allWithin(places.nearestSite, 0, problem_->sites() - 1),
          "a basis and a nearest site for each place");
  require(countOf(places.times) == (problem_->timed() ? count : 0) && allWithin(places.times, -1e9, 1e9),
          "a time for each place");
  const EffectDesign& design = problem_->observed().effects;
  const int own = places.effects.perRow;
  require(own >= design.placed() && places.effects.columns.size() == static_cast<std::size_t>(own) * count &&
              places.effects.values.size() == places.effects.columns.size() &&
              allWithin(places.effects.columns, 0, design.size() - 1),
          "as many effects for each place");
}

Estimates Kriging::at(const Places& places, const Context& context) const {
  check(places);
  const int p = problem_->terms();
  const int q = problem_->globals();
  const int count = countOf(places.points);
  const int own = places.effects.perRow;
  Estimates result{Matrix(p, count), Vector::Zero(q), Matrix(p * (p + 1) / 2 + p * q, count), Matrix::Zero(q, q)};
  result.effects = effects_;
  result.shifts.resize(own > problem_->observed().effects.placed() ? count : 0);
  result.shiftCovariance.resize(p + q + 1, result.shifts.size());

  inCompactRuns(places, context, [&](const std::vector<int>& run, bool first) {
    std::vector<Mixture> mixtures(run.size(), Mixture(p + q + own));
    for (const auto& group : groups_) group->addTo(places, run, mixtures);
    for (int i = 0; i < countOf(run); ++i) {
      if (own > 0) mixtures[i].transform(foldingOf(*problem_, places.effects.valuesOf(run[i]), own));
      const Matrix& covariance = mixtures[i].covariance();
      if (result.shifts.size() > 0) {
        result.shifts[run[i]] = mixtures[i].mean()[p + q];
        result.shiftCovariance.col(run[i]) = covariance.col(p + q);
      }
      result.beta.col(run[i]) = mixtures[i].mean().head(p);
      double* out = result.siteCovariance.col(run[i]).data();
      for (int k = 0; k < p; ++k) out = std::copy_n(covariance.col(k).data(), k + 1, out);
      for (int k = 0; k < p; ++k) out = std::copy_n(covariance.col(k).data() + p, q, out);
    }
    if (!first) return;
    result.gamma = mixtures[0].mean().segment(p, q);
    result.globalCovariance = mixtures[0].covariance().block(p, p, q, q);
  });
  return result;
}

Estimates Kriging::atVisits(const Context& context) const {
  Places places{{}, problem_->basis(), {}};
  const EffectDesign& design = problem_->observed().effects;
  EffectDesign& own = places.effects;
  own.perRow = design.placed();
  for (int visit = 0; visit < problem_->visits(); ++visit) {
    const auto [site, row, firstRow, time] = problem_->visit(visit);
    own.columns.insert(own.columns.end(), design.columnsOf(row), design.columnsOf(row) + own.perRow);
    own.values.insert(own.values.end(), design.valuesOf(row), design.valuesOf(row) + own.perRow);
    places.points.push_back(layout_->point(site));
    places.nearestSite.push_back(site);
    if (problem_->timed()) places.times.push_back(time);
  }
  if (problem_->timed()) places.basis = std::make_shared<const Matrix>((*places.basis)(Eigen::all, places.nearestSite));
  return at(places, context);
}

LeftOut Kriging::leftOut(const Context& context) const {
  const std::vector<int> visits = visitsToLeaveOut(*problem_, *layout_);
  std::vector<Withheld> found(visits.size());
  context.parallelRanges(countOf(visits), kPlacesAtOnce, [&](int begin, int end, int) {
    for (const auto& group : groups_) group->addLeftOut({visits.begin() + begin, visits.begin() + end}, &found[begin]);
  });
  return predictRows(*problem_, visits, found);
}

}  // namespace scvc
