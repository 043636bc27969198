#include "algebra.h"
#include "check.h"
#include "data.h"

namespace scvc::checks {
namespace {

constexpr int kLabels = 3;

// The last label is rare, so that its surface has fewer rows than columns.
Partition randomPartition(const Recipe& recipe, Draws& draws) {
  Partition partition(recipe.terms, Labels(recipe.sites));
  for (Labels& labels : partition) {
    for (int& label : labels) label = draws.below(kLabels - 1);
    labels[0] = labels[1 + draws.below(recipe.sites - 1)] = kLabels - 1;
  }
  return partition;
}

Matrix normalMatrix(const Data& data, const Matrix& x, const Partition& partition, const Ridge& ridge) {
  const ProblemInput& input = data.input;
  Matrix normal = crossProduct(x, x);
  for (int i = 0; i < x.cols() - input.globals; ++i) {
    const int k = i / input.basisSize % input.terms;
    const int label = i / input.basisSize / input.terms;
    double mass = 0;
    for (int site = 0; site < data.sites(); ++site) mass += partition[k][site] == label ? input.mass[site] : 0;
    normal(i, i) += i % input.basisSize == 0  ? ridge.level[k]
                    : i % input.basisSize < 3 ? ridge.tilt[k]
                                              : 2 * input.observations * ridge.smoothing[k] * mass;
  }
  return normal;
}

// A site's β is a linear map of the unknowns, so applying that map to both sides of V gives its covariance.
void expectVariances(const Data& data, const Partition& partition, const Matrix& inverse, const Matrix& actual) {
  std::vector<Matrix> half;
  half.reserve(inverse.cols());
  for (Index j = 0; j < inverse.cols(); ++j) half.push_back(data.surfacesAt(partition, inverse.col(j)));
  for (int site = 0; site < data.sites(); site += 7) {
    for (int k = 0, entry = 0; k < data.input.terms; ++k) {
      Matrix column(inverse.cols(), 1);
      for (Index j = 0; j < inverse.cols(); ++j) column(j) = half[j](k, site);
      const Matrix whole = data.surfacesAt(partition, column);
      for (int l = 0; l <= k; ++l) expectNear(actual(entry++, site), whole(l, site), 1e-6, "a site's covariance");
    }
  }
}

}  // namespace

void checkRefit() {
  Draws draws(4);
  const Context context;
  for (const Recipe& recipe : {Recipe{60, 2, 2, 6}, Recipe{50, 1, 0, 24}, Recipe{50, 4, 1, 1}}) {
    const Data data = randomData(recipe, draws);
    const Partition partition = randomPartition(recipe, draws);
    // Reaching the partition from another one checks the incremental update too.
    const auto problem = data.problem();
    NormalEquations equations(problem, std::make_shared<const Whitening>(*problem), randomPartition(recipe, draws),
                              context);
    equations.assign(partition, context);
    Ridge ridge;
    for (int k = 0; k < recipe.terms; ++k) {
      ridge.smoothing.push_back(1e-4 * (1 + k));
      ridge.level.push_back(0.1 + draws.uniform());
      ridge.tilt.push_back(1 + k);
    }
    const Posterior posterior(std::make_shared<const Refit>(equations, ridge, context), context);
    const Refit& refit = posterior.fit();

    const Matrix x = data.design(partition, kLabels);
    const Matrix inverse = inverseOf(normalMatrix(data, x, partition, ridge));
    const Matrix solution = times(inverse, crossProduct(x, data.response()));
    expectNear(refit.surfaces().beta, data.surfacesAt(partition, solution), 1e-6, "the coefficients");
    expectNear(refit.surfaces().gamma, solution.bottomRows(recipe.globals), 1e-6, "the global coefficients");
    expectNear(refit.surfaces().rss, (data.response() - times(x, solution)).squaredNorm(), 1e-6,
               "the residual squares");
    expectNear(posterior.df(), times(inverse, crossProduct(x, x)).trace(), 1e-6, "the degrees of freedom");
    expectVariances(data, partition, inverse, siteCovariances(equations, posterior, context));
  }
}

}  // namespace scvc::checks
