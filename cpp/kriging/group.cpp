#include "kriging/group.h"

namespace scvc {

KrigedGroup::KrigedGroup(const Problem& problem, const Layout& layout, KrigedFits fits, int neighbors,
                         const Context& context)
    : problem_(problem),
      fits_(std::move(fits)),
      share_(fits_.share()),
      weights_(problem, layout, fits_.covariance, neighbors, context),
      residuals_(fits_.surfaces.size(), problem.rowCount()),
      surfaceError_(problem, fits_.surfaces[0].partition, fits_.uncertainty) {
  for (int m = 0; m < countOf(fits_.surfaces); ++m) {
    Surfaces& surfaces = fits_.surfaces[m];
    surfaces.evaluate(*problem.basis(), context);
    residuals_.row(m) = problem.residuals(surfaces.beta, surfaces.gamma, surfaces.effects);
    surfaces.beta.resize(0, 0);
  }
}

void KrigedGroup::addTo(const Places& places, const std::vector<int>& run, std::vector<Mixture>& mixtures) const {
  const KrigedRun kriged = weights_.around(places, run);
  std::vector<SurfaceError::Query> queries;
  for (const KrigedRun::Entry& entry : kriged.entries) {
    const int place = run[entry.place];
    queries.push_back({places.basis->col(place).data(),
                       entry.votes.front().site,
                       {places.effects.columnsOf(place), places.effects.columnsOf(place + 1)}});
  }
  SurfaceError::Pass surfaces(surfaceError_, kriged, queries);
  Scratch scratch;
  for (int i = 0; i < countOf(queries); ++i) {
    const KrigedRun::Entry& entry = kriged.entries[i];
    krigeFields(kriged, i, scratch);
    addMeans(queries[i], entry.votes, scratch, mixtures[entry.place]);
    Matrix& covariance = surfaces.at(i);
    covariance.topLeftCorner(problem_.terms(), problem_.terms()) += kriged.error(i);
    mixtures[entry.place].addCovariance(share_ * entry.share(), covariance);
  }
}

void KrigedGroup::addLeftOut(const std::vector<int>& visits, Withheld* sums) const {
  const int p = problem_.terms();
  const KrigedRun kriged = weights_.without(visits);
  std::vector<SurfaceError::Query> queries;
  for (const int visit : visits) {
    const int home = problem_.visit(visit).site;
    queries.push_back({problem_.basis(home).data(), home, effectsOf(problem_, visit)});
  }
  SurfaceError::Pass surfaces(surfaceError_, kriged, queries);
  Scratch scratch;
  for (int i = 0; i < countOf(visits); ++i) {
    const int home = queries[i].site;
    const Votes& votes = kriged.entries[i].votes;
    const int size = problem_.width() - 1 + countOf(queries[i].own);
    // The site's rows were fitted in its own clusters, and are predicted in its voters'.
    Mixture own(size);
    Mixture voted(size);
    krigeFields(kriged, i, scratch);
    addMeans(queries[i], {{home, 1}}, scratch, own);
    addMeans(queries[i], votes, scratch, voted);
    Matrix& covariance = surfaces.at(i);
    if (sums[i].error.size() == 0) sums[i] = {Mixture(size), Matrix::Zero(p, p)};
    Matrix total = share_ * covariance + voted.covariance();
    total.topLeftCorner(p, p) += share_ * kriged.error(i);
    sums[i].coefficients.addCovariance(1, total);
    const Vector pull = pullOfVisit(problem_, fits_.covariance, visits[i], own.mean(), kriged.error(i), covariance);
    // From that of `own` with itself, to that of `voted` with `own`.
    for (const auto& [site, weight] : votes) {
      if (inSameClusters(fits_.surfaces[0].partition, site, home)) continue;
      covariance.topRows(p) += weight * (surfaces.withSurfaces(i, site) - surfaces.withSurfaces(i, home));
    }
    sums[i].error += share_ * kriged.error(i);
    sums[i].coefficients.addMean(share_, voted.mean() - dense::product(covariance, pull));
  }
}

void KrigedGroup::findStencils(const Places& places, const Matrix& rows, const std::vector<int>& run,
                               std::vector<std::vector<Stencil>>& stencils) const {
  KrigedRun kriged = weights_.around(places, run);
  for (int i = 0; i < countOf(kriged.entries); ++i) {
    auto& [place, votes, sparseness, used] = kriged.entries[i];
    Stencil stencil{std::move(votes), sparseness, {kriged.rows(i), kriged.rows(i) + used}, {}};
    const auto lambda = kriged.lambda(i);
    if (rows.size() > 0) {
      stencil.weights = lambda.transpose().lazyProduct(rows.col(run[place]).head(lambda.rows())).cast<float>();
    } else {
      stencil.weights = lambda.transpose().cast<float>();
    }
    stencils[run[place]].push_back(std::move(stencil));
  }
}

// λₖᵀr, for each fit.
void KrigedGroup::krigeFields(const KrigedRun& run, int entry, Scratch& scratch) const {
  const auto lambda = run.lambda(entry);
  scratch.terms.resize(lambda.cols());
  for (Index j = 0; j < lambda.cols(); ++j)
    scratch.terms[j] = {residuals_.col(run.rows(entry)[j]).data(), lambda.col(j).data()};
  scratch.fields.setZero(residuals_.rows(), lambda.rows());
  dense::addOuters(scratch.fields, 1, scratch.terms);
}

// After that: βₖ = Bᵀα + λₖᵀr, for each fit and each voter's clusters. Most voters have those of the next.
void KrigedGroup::addMeans(const SurfaceError::Query& query, const Votes& votes, Scratch& scratch,
                           Mixture& mixture) const {
  const int p = problem_.terms();
  const int q = problem_.globals();
  const auto basis = Vector::Map(query.basis, problem_.basisSize());
  Vector& mean = scratch.mean;
  mean.resize(p + q + countOf(query.own));
  for (int m = 0; m < countOf(fits_.surfaces); ++m) {
    const Surfaces& surfaces = fits_.surfaces[m];
    mean.segment(p, q) = surfaces.gamma;
    for (int e = 0; e < countOf(query.own); ++e) mean[p + q + e] = surfaces.effects[query.own[e]];
    double weight = 0;
    for (int v = 0; v < countOf(votes); ++v) {
      const int site = votes[v].site;
      weight += votes[v].weight;
      if (v + 1 < countOf(votes) && inSameClusters(surfaces.partition, site, votes[v + 1].site)) continue;
      for (int k = 0; k < p; ++k)
        mean[k] = surfaces.alpha[k].col(surfaces.partition[k][site]).dot(basis) + scratch.fields(m, k);
      mixture.addMean(fits_.weights[m] * std::exchange(weight, 0), mean);
    }
  }
}

}  // namespace scvc
