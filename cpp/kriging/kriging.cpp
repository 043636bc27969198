#include "kriging/kriging.h"

#include <set>

#include "kriging/mixture.h"

namespace scvc {
namespace {

constexpr int kPlacesAtOnce = 128;
constexpr int kShoreSites =
    30;  // A voter that is not among so many, along the paths from another, is on another shore.
constexpr int kMostNeighbors = 160;  // and half as many again where sites have several rows
// The fits may come from a saved model.
void validate(const KrigedFits& fits, const Problem& problem) {
  const int p = problem.terms();
  fits.covariance.validate(p);
  require(!fits.surfaces.empty() && fits.weights.size() == fits.surfaces.size() && allWithin(fits.weights, 0.0, 1.0),
          "a weight for each fit");
  for (const Surfaces& surfaces : fits.surfaces) {
    require(countOf(surfaces.partition) == p && countOf(surfaces.alpha) == p &&
                surfaces.gamma.size() == problem.globals() &&
                surfaces.effects.size() == problem.observed().effects.size(),
            "a surface for each term");
    for (int k = 0; k < p; ++k) {
      const Labels& labels = surfaces.partition[k];
      require(
          countOf(labels) == problem.sites() && allWithin(labels, 0, static_cast<int>(surfaces.alpha[k].cols()) - 1),
          "a cluster for each site");
    }
  }
  const auto& [clusters, spans, matrix, effects] = fits.uncertainty;
  Index size = problem.globals();
  for (const Matrix& span : spans) size += span.cols();
  require(spans.size() == clusters.size() && matrix.rows() == size && matrix.cols() == size,
          "a covariance of the clusters' size");
  effects.validate(problem.observed().effects.size(), size);
  std::set<int> used;
  for (int k = 0; k < p; ++k) {
    if (std::count(clusters.begin(), clusters.end(), Refit::kShared * p + k) > 0) used.insert(Refit::kShared * p + k);
    for (const int label : fits.surfaces[0].partition[k]) used.insert(label * p + k);
  }
  require(std::equal(used.begin(), used.end(), clusters.begin(), clusters.end()), "a span for each cluster");
}

struct Searching {
  SiteSearch::Scratch sites;
  VisitSearch::Scratch visits;
};

}  // namespace

bool inSameClusters(const Partition& partition, int site, int other) {
  return std::all_of(partition.begin(), partition.end(),
                     [&](const Labels& labels) { return labels[site] == labels[other]; });
}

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

class Kriging::Group {
 public:
  Group(const Problem& problem, const Layout& layout, KrigedFits fits, int neighbors, const Context& context)
      : problem_(problem),
        layout_(layout),
        fits_(std::move(fits)),
        share_(fits_.share()),
        records_(problem, layout, fits_.covariance, context),
        search_(layout, fits_.covariance.stretch, occupiedSites(problem)),
        size_(fits_.covariance.independent() ? 0 : neighborCount(problem, neighbors)),
        residuals_(fits_.surfaces.size(), problem.rowCount()),
        surfaceError_(problem, fits_.surfaces[0].partition, fits_.uncertainty) {
    if (layout.paths()) straight_.emplace(layout, fits_.covariance.stretch, occupiedSites(problem), true);
    if (problem.timed() && size_ > 0) visitSearch_.emplace(problem, layout, fits_.covariance, occupiedVisits(problem));
    for (int m = 0; m < countOf(fits_.surfaces); ++m) {
      Surfaces& surfaces = fits_.surfaces[m];
      surfaces.evaluate(*problem.basis(), context);
      residuals_.row(m) = problem.residuals(surfaces.beta, surfaces.gamma, surfaces.effects);
      surfaces.beta.resize(0, 0);
    }
  }

  // Adds this group's share of β, γ and the own effects at each of a run of places.
  void addTo(const Places& places, const int* run, std::vector<Mixture>& mixtures, Searching& scratch) const {
    std::vector<int> placeOf;
    Batch batch = batchAround(places, run, countOf(mixtures), placeOf, scratch);
    SurfaceError::Scratch room;
    Vector basis;
    Vector mean(problem_.width() - 1 + places.effects.perRow);
    std::vector<int> own;
    krige(batch, [&](int entry, const ConstMatrixRef& lambda, const ConstMatrixRef& error) {
      const int i = placeOf[entry];
      basis = places.basis->col(run[i]);
      own.assign(places.effects.columnsOf(run[i]), places.effects.columnsOf(run[i] + 1));
      addMeans(basis, batch.votes[entry], own, batch.rows(entry), lambda, mean, mixtures[i]);
      Matrix& covariance =
          surfaceError_.at(basis.data(), batch.votes[entry].front().site, own, batch.rows(entry), lambda, room);
      covariance.topLeftCorner(error.rows(), error.cols()) += error;
      mixtures[i].addCovariance(share_ * batch.share(entry), covariance);
    });
  }

  void findStencils(const Places& places, const Matrix& rows, const std::vector<int>& run,
                    std::vector<std::vector<Stencil>>& stencils, Searching& scratch) const {
    std::vector<int> placeOf;
    Batch batch = batchAround(places, run.data(), countOf(run), placeOf, scratch);
    krige(batch, [&](int entry, const ConstMatrixRef& lambda, const ConstMatrixRef& /*error*/) {
      const int i = run[placeOf[entry]];
      const int* members = batch.rows(entry);
      Stencil stencil{batch.votes[entry], batch.targets(kSparsenessAt, entry), {members, members + lambda.rows()}, {}};
      if (rows.size() > 0) {
        stencil.weights = lambda.lazyProduct(rows.col(i).head(lambda.cols())).cast<float>();
      } else {
        stencil.weights = lambda.cast<float>();
      }
      stencils[i].push_back(std::move(stencil));
    });
  }

  const KrigedFits& fits() const { return fits_; }
  const FieldRecords& records() const { return records_; }
  const Matrix& residuals() const { return residuals_; }

  // Adds this group's share of β, γ and the own effects at each of a run of visits, as it would be without that visit.
  void addLeftOut(const int* visits, int count, Withheld* sums, Searching& scratch) const {
    Batch batch = batchOf(count);
    for (int i = 0; i < count; ++i) {
      const auto [site, firstObserved, firstRow, time] = problem_.visit(visits[i]);
      const Point& point = layout_.point(site);
      search_.findOthers(site, asked(), scratch.sites);
      if (visitSearch_) {
        std::vector<int>& others = scratch.visits.visits;
        visitSearch_->find(point, site, time, INT_MAX - 1, size_ + 1, scratch.visits);
        others.erase(std::remove(others.begin(), others.end(), visits[i]), others.end());
      }
      takeFound(scratch, batch.rows(i));
      // A site's other visits keep it in its clusters.
      const bool stays = scratch.sites.sites.empty() || problem_.rows(site).cols() > problem_.rowsOfVisit(visits[i]);
      batch.votes[i] = stays ? Votes{{site, 1}} : votesAround(point, scratch.sites.sites);
      records_.locate(point, layout_.sparseness()[site], time, batch.targets.col(i).data());
    }
    SurfaceError::Scratch room;
    krige(batch, [&](int i, const ConstMatrixRef& lambda, const ConstMatrixRef& error) {
      const int home = problem_.visit(visits[i]).site;
      const std::vector<int> effects = effectsOf(problem_, visits[i]);
      const int size = problem_.width() - 1 + countOf(effects);
      Vector mean(size);
      const Vector basis = problem_.basis(home);
      // The site's rows were fitted in its own clusters, and are predicted in its voters'.
      Mixture own(size);
      Mixture voted(size);
      addMeans(basis, {{home, 1}}, effects, batch.rows(i), lambda, mean, own);
      addMeans(basis, batch.votes[i], effects, batch.rows(i), lambda, mean, voted);
      Matrix covariance = surfaceError_.at(basis.data(), home, effects, batch.rows(i), lambda, room);
      if (sums[i].error.size() == 0)
        sums[i] = {Vector::Zero(size), Matrix::Zero(error.rows(), error.cols()), Matrix::Zero(size, size)};
      sums[i].covariance += share_ * covariance + voted.covariance();
      sums[i].covariance.topLeftCorner(error.rows(), error.cols()) += share_ * error;
      const Vector pull = pullOfVisit(problem_, fits_.covariance, visits[i], own.mean(), error, covariance);
      // From that of `own` with itself, to that of `voted` with `own`.
      auto ofBeta = covariance.topRows(problem_.terms());
      for (const auto& [site, weight] : batch.votes[i]) {
        if (inSameClusters(fits_.surfaces[0].partition, site, home)) continue;
        ofBeta +=
            weight * (surfaceError_.withSurfaces(basis, site, room) - surfaceError_.withSurfaces(basis, home, room));
      }

      sums[i].error += share_ * error;
      sums[i].coefficients += share_ * (voted.mean() - dense::product(covariance, pull));
    });
  }

 private:
  // Places that are kriged together.
  struct Batch {
    int size;
    std::vector<int> members;  // size × places
    std::vector<Votes> votes;
    Matrix targets;

    int* rows(int place) { return members.data() + place * size; }

    int add(Votes voters) {
      votes.push_back(std::move(voters));
      members.resize(members.size() + size, Conditioning::kNone);
      if (targets.cols() < countOf(votes))
        targets.conservativeResizeLike(Matrix::Zero(targets.rows(), targets.cols() + kPlacesAtOnce));
      return countOf(votes) - 1;
    }

    double share(int place) const {
      return std::accumulate(votes[place].begin(), votes[place].end(), 0.0,
                             [](double sum, const Vote& vote) { return sum + vote.weight; });
    }
  };

  // Of the nearest sites.
  int asked() const { return visitSearch_ ? kVoters : std::max(size_, kVoters); }

  void takeFound(const Searching& found, int* rows) const {
    if (size_ > 0) takeRows(problem_, visitSearch_ ? found.visits.visits : found.sites.sites, size_, rows);
  }

  Batch batchOf(int count) const {
    return {size_, std::vector<int>(count * size_, Conditioning::kNone), std::vector<Votes>(count),
            Matrix::Zero(records_.width(), count)};
  }

  // An entry for each shore of each of a run of places. `placeOf` receives its place in the run.
  Batch batchAround(const Places& places, const int* run, int count, std::vector<int>& placeOf,
                    Searching& scratch) const {
    Batch batch = batchOf(0);
    for (int i = 0; i < count; ++i) {
      const Point& point = places.points[run[i]];
      const int nearest = places.nearestSite[run[i]];
      const bool atSite = point == layout_.point(nearest);
      const double time = problem_.timed() ? places.times[run[i]] : 0;
      if (!atSite && straight_) straight_->find(point, nearest, INT_MAX - 1, kVoters, scratch.sites);
      if (!atSite && !straight_) search_.find(point, nearest, INT_MAX - 1, asked(), scratch.sites);
      // A place between two shores may belong to either. So it is kriged from each that has a voter.
      for (Votes votes = atSite ? Votes{{nearest, 1}} : votesAround(point, scratch.sites.sites); !votes.empty();) {
        const int from = votes[0].site;
        if (straight_ || (atSite && size_ > 0 && !visitSearch_))
          search_.find(point, from, INT_MAX - 1, straight_ ? std::max(size_, kShoreSites) : asked(), scratch.sites);
        if (visitSearch_) visitSearch_->find(point, from, time, INT_MAX - 1, size_, scratch.visits);
        const std::vector<int>& reached = scratch.sites.sites;
        const auto beyond = std::stable_partition(votes.begin() + 1, votes.end(), [&](const Vote& vote) {
          return !straight_ || std::count(reached.begin(), reached.end(), vote.site) > 0;
        });
        const int entry = batch.add({votes.begin(), beyond});
        votes.erase(votes.begin(), beyond);
        takeFound(scratch, batch.rows(entry));
        double sparseness = 0;
        for (const auto& [site, weight] : batch.votes[entry]) sparseness += weight * layout_.sparseness()[site];
        records_.locate(point, sparseness / batch.share(entry), time, batch.targets.col(entry).data());
        placeOf.push_back(i);
      }
    }
    return batch;
  }

  // Calls visit(place, its rows' weights by term, the covariance of the fields' error).
  template <class Visit>
  void krige(Batch& batch, const Visit& visit) const {
    const int p = problem_.terms();
    const int count = countOf(batch.votes);
    Matrix weights(size_, p * count);
    Matrix errors = Matrix::Zero(p, p * count);
    if (size_ > 0)
      kernels().krige(records_.view(),
                      {batch.targets.data(), batch.rows(0), size_, count, weights.data(), errors.data()});

    const std::vector<double>& centers = fits_.covariance.centers;
    for (int i = 0; i < count; ++i) {
      // The slopes' fields are centred, so the user's intercept has f₀ − Σ centreₖ fₖ.
      auto lambda = weights.middleCols(i * p, p);
      auto error = errors.middleCols(i * p, p);
      for (int k = 1; k < p; ++k) {
        lambda.col(0) -= centers[k] * lambda.col(k);
        error.col(0) -= centers[k] * error.col(k);
      }
      for (int k = 1; k < p; ++k) error.row(0) -= centers[k] * error.row(k);
      const int* rows = batch.rows(i);
      visit(i, lambda.topRows(std::find(rows, rows + size_, Conditioning::kNone) - rows), error);
    }
  }

  Votes votesAround(const Point& point, const std::vector<int>& sites) const {
    return votesAmong(layout_, {fits_.covariance.stretch}, point, sites);
  }

  // βₖ = Bᵀα + λₖᵀr, for each fit and each voter's clusters.
  void addMeans(const Vector& basis, const Votes& votes, const std::vector<int>& own, const int* rows,
                const ConstMatrixRef& lambda, Vector& mean, Mixture& mixture) const {
    const int p = problem_.terms();
    std::array<double, kMostNeighbors * 3 / 2> nearby;
    for (int m = 0; m < countOf(fits_.surfaces); ++m) {
      const Surfaces& surfaces = fits_.surfaces[m];
      for (Index j = 0; j < lambda.rows(); ++j) nearby[j] = residuals_(m, rows[j]);
      mean.segment(p, problem_.globals()) = surfaces.gamma;
      for (int e = 0; e < countOf(own); ++e) mean[p + problem_.globals() + e] = surfaces.effects[own[e]];
      int previous = -1;
      for (const auto& [site, weight] : votes) {
        for (int k = 0; k < p; ++k) {
          const Labels& labels = surfaces.partition[k];
          if (previous < 0 || labels[site] != labels[previous])
            mean[k] = surfaces.alpha[k].col(labels[site]).dot(basis) +
                      lambda.col(k).dot(Vector::Map(nearby.data(), lambda.rows()));
        }
        mixture.addMean(fits_.weights[m] * weight, mean);
        previous = site;
      }
    }
  }

  const Problem& problem_;
  const Layout& layout_;
  KrigedFits fits_;
  double share_;
  FieldRecords records_;
  SiteSearch search_;
  std::optional<SiteSearch> straight_;  // if that one follows paths
  std::optional<VisitSearch> visitSearch_;
  int size_;
  Matrix residuals_;  // fits × reduced rows
  SurfaceError surfaceError_;
};

Kriging::Kriging(std::shared_ptr<const Problem> problem, std::shared_ptr<const Layout> layout,
                 std::vector<KrigedFits> fits, int neighbors, const Context& context)
    : problem_(std::move(problem)),
      layout_(std::move(layout)),
      effects_(Vector::Zero(problem_->observed().effects.size())) {
  require(!fits.empty() && layout_->sites() == problem_->sites() && neighbors >= 1 && neighbors <= kMostNeighbors,
          "fits, a point for each site, and 1 to 160 neighbours");
  for (KrigedFits& group : fits) {
    validate(group, *problem_);
    for (int m = 0; m < countOf(group.surfaces); ++m) effects_ += group.weights[m] * group.surfaces[m].effects;
    groups_.push_back(std::make_unique<const Group>(*problem_, *layout_, std::move(group), neighbors, context));
  }
}

Kriging::Kriging(Kriging&& other) noexcept = default;
Kriging::~Kriging() = default;

const KrigedFits& Kriging::fits(int group) const { return groups_[group]->fits(); }
const FieldRecords& Kriging::records(int group) const { return groups_[group]->records(); }
const Matrix& Kriging::residuals(int group) const { return groups_[group]->residuals(); }

std::vector<std::vector<Stencil>> Kriging::stencils(int group, const Places& places, const Matrix& rows,
                                                    const Context& context) const {
  check(places);
  require(rows.size() == 0 || (rows.rows() == problem_->width() - 1 && rows.cols() == countOf(places.points)),
          "a row for each place");
  std::vector<std::vector<Stencil>> found(places.points.size());
  std::vector<Searching> scratch(context.threads());
  context.parallelRanges(countOf(found), kPlacesAtOnce, [&](int begin, int end, int slot) {
    std::vector<int> run(end - begin);
    std::iota(run.begin(), run.end(), begin);
    groups_[group]->findStencils(places, rows, run, found, scratch[slot]);
  });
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
  if (count == 0) return result;

  // Places that follow each other here share most of their rows, which are then in the cache.
  const KdTree order(places.points);
  std::vector<Searching> scratch(context.threads());
  context.parallelRanges(count, kPlacesAtOnce, [&](int begin, int end, int slot) {
    std::vector<int> run;
    for (int position = begin; position < end; ++position) run.push_back(order.indexAt(position));
    std::vector<Mixture> mixtures(run.size(), Mixture(p + q + own));
    for (const auto& group : groups_) group->addTo(places, run.data(), mixtures, scratch[slot]);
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
    if (begin > 0) return;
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
  std::vector<Searching> scratch(context.threads());
  context.parallelRanges(countOf(visits), kPlacesAtOnce, [&](int begin, int end, int slot) {
    for (const auto& group : groups_) group->addLeftOut(&visits[begin], end - begin, &found[begin], scratch[slot]);
  });
  return predictRows(*problem_, visits, found);
}

}  // namespace scvc
