#include "algebra.h"
#include "check.h"
#include "field_case.h"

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

// By site: the slope's covariate, as a weighted mean over the rows that so many steps along the graph reach.
Vector localMeans(const FieldCase& example) {
  const int sites = example.problem().sites();
  Matrix step = Matrix::Identity(sites, sites);
  const std::vector<int>& pairs = example.study->graph->pairs();
  for (int end = 0; end < countOf(pairs); ++end) step(pairs[end], pairs[end ^ 1]) = 1;
  for (int site = 0; site < sites; ++site) step.row(site) /= step.row(site).sum();
  Matrix sums = Matrix::Zero(sites, 2);
  for (int i = 0; i < countOf(example.rows.sites); ++i)
    sums.row(example.rows.sites[i]) += example.rows.values(i, 0) * example.rows.values.row(i).head(2);
  for (int pass = 0; pass < example.settings.driftPasses; ++pass) sums = times(step, sums);
  return sums.col(1).cwiseQuotient(sums.col(0));
}

// In the design's columns: the mean over a border's edges of the jump in β₁, or in β₀ + x̄ β₁.
Vector jumpAcross(const FieldCase& example, const Partition& partition, const Border& border, Index columns) {
  const Problem& problem = example.problem();
  const Vector means = localMeans(example);
  const std::vector<int>& pairs = example.study->graph->pairs();
  Vector contrast = Vector::Zero(columns);
  int edges = 0;
  for (int end = 0; end < countOf(pairs); ++end) {
    const int from = pairs[end];
    const int to = pairs[end ^ 1];
    if (partition[border.term][from] != border.first || partition[border.term][to] != border.second) continue;
    ++edges;
    const Vector middle = (problem.basis(from) + problem.basis(to)) / 2;
    for (int k = border.term; k < 2; ++k) {
      const double x = k == border.term ? 1 : (means[from] + means[to]) / 2;
      contrast.segment((2 * partition[k][to] + k) * middle.size(), middle.size()) += x * middle;
      contrast.segment((2 * partition[k][from] + k) * middle.size(), middle.size()) -= x * middle;
    }
  }
  return contrast / edges;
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

void checkSharedRefit() {
  Draws draws(24);
  const Context context;
  for (const auto& [recipe, departureSize] : {std::pair(Recipe{60, 2, 2, 6}, 3),
                                              {Recipe{60, 3, 1, 6}, 6},
                                              {Recipe{50, 1, 0, 24}, 24},
                                              {Recipe{50, 4, 1, 1}, 3}}) {
    const Data data = randomData(recipe, draws);
    Partition partition = randomPartition(recipe, draws);
    if (recipe.terms > 2) partition[1].assign(recipe.sites, 0);  // A term's only cluster has no departure.
    Ridge ridge;
    ridge.departureSize = departureSize;
    for (int k = 0; k < recipe.terms; ++k) {
      ridge.smoothing.push_back(1e-4 * (1 + k));
      ridge.level.push_back(0.1 + draws.uniform());
      ridge.tilt.push_back(1 + k);
      ridge.departures.push_back({0.1 + draws.uniform(), 2.5 + k, 7.0 + k});
    }
    const auto problem = data.problem();
    const NormalEquations equations(problem, std::make_shared<const Whitening>(*problem), partition, context);
    const Posterior posterior(std::make_shared<const Refit>(equations, ridge, context), context);
    const Refit& refit = posterior.fit();

    const auto [spread, penalty] = data.unknowns(partition, kLabels, ridge, data.rows());
    const Matrix x = times(data.design(partition, kLabels), spread);
    Matrix normal = crossProduct(x, x);
    normal.diagonal() += penalty;
    const Matrix inverse = inverseOf(normal);
    const Vector solution = times(inverse, crossProduct(x, data.response()));
    expectNear(refit.surfaces().beta, data.surfacesAt(partition, times(spread, solution)), 1e-6, "the coefficients");
    expectNear(refit.surfaces().gamma, solution.tail(recipe.globals), 1e-6, "the global coefficients");
    expectNear(refit.penalty(), penalty.dot(solution.cwiseAbs2()), 1e-6, "the penalty");
    expectNear(refit.logDeterminantRatio(),
               logDeterminantOf(normal) - penalty.head(penalty.size() - recipe.globals).array().log().sum(), 1e-6,
               "log det N − log det P");
    expectNear(posterior.df(), times(inverse, crossProduct(x, x)).trace(), 1e-6, "the degrees of freedom");

    // A random sum of coefficients at some sites with rows, the first of which is in the rare clusters.
    std::map<int, Vector> contrast;
    Vector columns = Vector::Zero(spread.rows());
    for (int row = 0; row < data.rows(); row += 13) {
      const int site = data.siteOfRow[row];
      for (int k = 0; k < recipe.terms; ++k) {
        const int cluster = partition[k][site] * recipe.terms + k;
        auto part = columns.segment(cluster * recipe.basisSize, recipe.basisSize);
        part += draws.centred() * problem->basis(site);
        contrast[cluster] = part;
      }
    }
    const Vector c = crossProduct(spread, columns);
    const auto [value, variance] = refit.estimate(contrast);
    expectNear(value, c.dot(solution), 1e-6, "a contrast");
    expectNear(variance, sandwich(c, inverse, c)(0), 1e-6, "its variance");
  }
}

void checkBorderJumps() {
  Draws draws(25);
  for (const GridRecipe& recipe : {kSingleRows, kRepeatedRows}) {
    const FieldCase example(6, recipe);
    const Partition cells = example.randomCells(3, draws);
    // The slope jumps along all of the intercept's borders, along parts of them, and nowhere.
    for (const Labels& slopes : {cells[0], cells[1], Labels(36)}) {
      Trial trial = example.trial({cells[0], slopes});
      trial.setRidge(withBendingClusters(trial.ridge()));
      const DenseFit fit = example.fit(trial.partition(), trial.ridge(), example.precision(trial));
      const double variance = fit.squares / countOf(example.rows.sites);
      const std::vector<Border> borders = describeBorders(trial, {});
      expect(borders.size() >= 2 && borders.size() == trial.borders().size(), "every border");
      for (const Border& border : borders) {
        const Vector c = jumpAcross(example, trial.partition(), border, fit.x.cols());
        expectNear(border.jump, c.dot(fit.solution.col(0)), 1e-6, "a border's jump");
        expectNear(border.standardError, std::sqrt(variance * sandwich(c, fit.inverse, c)(0)), 1e-6,
                   "its standard error");
      }
    }
  }
}

}  // namespace scvc::checks
