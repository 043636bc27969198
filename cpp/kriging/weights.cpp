#include "kriging/weights.h"

#include <numeric>

namespace scvc {
namespace {

// A voter that is not among so many, along the paths from another, is on another shore.
constexpr int kShoreSites = 30;

}  // namespace

double KrigedRun::Entry::share() const {
  return std::accumulate(votes.begin(), votes.end(), 0.0,
                         [](double sum, const Vote& vote) { return sum + vote.weight; });
}

KrigingWeights::KrigingWeights(const Problem& problem, const Layout& layout, const Covariance& covariance,
                               int neighbors, const Context& context)
    : problem_(problem),
      layout_(layout),
      records_(problem, layout, covariance, context),
      search_(layout, covariance.stretch, occupiedSites(problem)),
      size_(covariance.independent() ? 0 : neighborCount(problem, neighbors)) {
  if (layout.paths()) straight_.emplace(layout, covariance.stretch, occupiedSites(problem), true);
  if (problem.timed() && size_ > 0) visitSearch_.emplace(problem, layout, covariance, occupiedVisits(problem));
}

KrigedRun KrigingWeights::around(const Places& places, const std::vector<int>& run) const {
  KrigedRun result{size_};
  Found found;
  for (int i = 0; i < countOf(run); ++i) {
    const Point& point = places.points[run[i]];
    const int nearest = places.nearestSite[run[i]];
    const bool atSite = point == layout_.point(nearest);
    const double time = problem_.timed() ? places.times[run[i]] : 0;
    if (!atSite && straight_) straight_->find(point, nearest, INT_MAX - 1, kVoters, found.sites);
    if (!atSite && !straight_) search_.find(point, nearest, INT_MAX - 1, sitesAsked(), found.sites);
    // A place between two shores may belong to either. So it is kriged from each that has a voter.
    for (Votes votes = atSite ? Votes{{nearest, 1}} : votesAround(point, found); !votes.empty();) {
      const int from = votes[0].site;
      if (straight_ || (atSite && size_ > 0 && !visitSearch_))
        search_.find(point, from, INT_MAX - 1, straight_ ? std::max(size_, kShoreSites) : sitesAsked(), found.sites);
      if (visitSearch_) visitSearch_->find(point, from, time, INT_MAX - 1, size_, found.visits);
      const std::vector<int>& reached = found.sites.sites;
      const auto beyond = std::stable_partition(votes.begin() + 1, votes.end(), [&](const Vote& vote) {
        return !straight_ || std::count(reached.begin(), reached.end(), vote.site) > 0;
      });
      KrigedRun::Entry entry{i, {votes.begin(), beyond}, 0};
      votes.erase(votes.begin(), beyond);
      for (const auto& [site, weight] : entry.votes) entry.sparseness += weight * layout_.sparseness()[site];
      entry.sparseness /= entry.share();
      add(std::move(entry), point, time, found, result);
    }
  }
  weigh(found, result);
  return result;
}

KrigedRun KrigingWeights::without(const std::vector<int>& visits) const {
  KrigedRun result{size_};
  Found found;
  for (int i = 0; i < countOf(visits); ++i) {
    const auto [site, firstObserved, firstRow, time] = problem_.visit(visits[i]);
    const Point& point = layout_.point(site);
    search_.findOthers(site, sitesAsked(), found.sites);
    if (visitSearch_) {
      std::vector<int>& others = found.visits.visits;
      visitSearch_->find(point, site, time, INT_MAX - 1, size_ + 1, found.visits);
      others.erase(std::remove(others.begin(), others.end(), visits[i]), others.end());
    }
    // A site's other visits keep it in its clusters.
    const bool stays = found.sites.sites.empty() || problem_.rows(site).cols() > problem_.rowsOfVisit(visits[i]);
    add({i, stays ? Votes{{site, 1}} : votesAround(point, found), layout_.sparseness()[site]}, point, time, found,
        result);
  }
  weigh(found, result);
  return result;
}

Votes KrigingWeights::votesAround(const Point& point, const Found& found) const {
  return votesAmong(layout_, {records_.covariance().stretch}, point, found.sites.sites);
}

void KrigingWeights::add(KrigedRun::Entry entry, const Point& point, double time, Found& found, KrigedRun& run) const {
  const Index at = countOf(run.entries);
  run.members.resize((at + 1) * size_);
  int* rows = run.members.data() + at * size_;
  if (size_ > 0) takeRows(problem_, visitSearch_ ? found.visits.visits : found.sites.sites, size_, rows);
  entry.used = static_cast<int>(std::find(rows, rows + size_, Conditioning::kNone) - rows);
  found.targets.resize((at + 1) * records_.width());
  records_.locate(point, entry.sparseness, time, &found.targets[at * records_.width()]);
  run.entries.push_back(std::move(entry));
}

void KrigingWeights::weigh(const Found& found, KrigedRun& run) const {
  const int p = problem_.terms();
  const int count = countOf(run.entries);
  Matrix byTerm(size_, p * count);
  run.weights.resize(p, size_ * count);
  run.errors.setZero(p, p * count);
  if (size_ == 0) return;
  kernels().krige(records_.view(), {found.targets.data(), run.rows(0), size_, count, byTerm.data(), run.errors.data()});

  const std::vector<double>& centers = records_.covariance().centers;
  for (int i = 0; i < count; ++i) {
    // The slopes' fields are centred, so the user's intercept has f₀ − Σ centreₖ fₖ.
    auto lambda = byTerm.middleCols(i * p, p);
    auto error = run.errors.middleCols(i * p, p);
    for (int k = 1; k < p; ++k) {
      lambda.col(0) -= centers[k] * lambda.col(k);
      error.col(0) -= centers[k] * error.col(k);
    }
    for (int k = 1; k < p; ++k) error.row(0) -= centers[k] * error.row(k);
    for (int k = 0; k < p; ++k) run.weights.row(k).segment(i * size_, size_) = lambda.col(k);
  }
}

}  // namespace scvc
