#include "algebra.h"
#include "check.h"
#include "field_case.h"
#include "fields/neighbors.h"
#include "fields/scoring.h"

namespace scvc::checks {
namespace {

Matrix denseWhitening(const Whitening& whitening) {
  const Conditioning& sets = *whitening.conditioning();
  Matrix w = Matrix::Zero(sets.rows(), sets.rows());
  for (int r = 0; r < sets.rows(); ++r) {
    for (int j = 0; j < sets.size(); ++j) {
      if (sets.members(r)[j] != Conditioning::kNone) w(r, sets.members(r)[j]) += whitening.row(r)[j];
    }
  }
  return w;
}

void expectProducts(const Whitening& whitening, const Vector& values) {
  const Matrix w = denseWhitening(whitening);
  expectNear(whitening.apply(values, Context()), times(w, values), 1e-10, "W v");
  expectNear(whitening.transposed(values), crossProduct(w, values), 1e-10, "Wᵀ v");
  const Precision& sparse = whitening.precision(Context());
  Matrix q = Matrix::Zero(w.rows(), w.rows());
  for (int r = 0; r < w.rows(); ++r) {
    for (Index a = sparse.start[r]; a < sparse.start[r + 1]; ++a) q(r, sparse.column[a]) += sparse.value[a];
  }
  q.diagonal() += Vector::Map(sparse.diagonal.data(), w.rows());
  expectNear(q, crossProduct(w, w), 1e-6, "the sparse Q");
  Vector lowered = values;
  Vector product = crossProduct(w, times(w, values));
  for (int r = 0; r < w.rows(); r += 3) {
    lowered[r] -= 0.5 + r % 2;
    sparse.subtractColumn(r, 0.5 + r % 2, product);
  }
  expectNear(product, crossProduct(w, times(w, lowered)), 1e-5, "Q v, as entries of v fall");
}

std::vector<int> membersOf(const Conditioning& sets, int row) {
  std::vector<int> members;
  std::copy_if(sets.members(row), sets.members(row) + sets.size(), std::back_inserter(members),
               [](int member) { return member != Conditioning::kNone; });
  return members;
}

// With one row a site, and no stretch.
void expectNearestEarlier(const FieldCase& example, int neighbors) {
  const auto sets = conditionOnNearest(example.problem(), example.layout(), {}, neighbors, Context());
  const auto pointOf = [&](int row) { return example.layout().point(example.problem().siteOf(row)); };
  std::vector<int> earlier;
  for (const int row : sets->order()) {
    std::sort(earlier.begin(), earlier.end(), [&](int a, int b) {
      return squaredDistance(pointOf(a), pointOf(row)) < squaredDistance(pointOf(b), pointOf(row));
    });
    std::vector<int> nearest(earlier.begin(), earlier.begin() + std::min(neighbors, countOf(earlier)));
    nearest.push_back(row);
    expect(membersOf(*sets, row) == nearest, "a row's nearest predecessors");
    earlier.push_back(row);
  }
}

}  // namespace

void checkExactWhitening() {
  for (const GridRecipe& recipe : {kSingleRows, kRepeatedRows}) {
    const FieldCase example(5, recipe);
    const auto whitening = Errors::of(*example.study, example.covariance).whitening;
    const WeightedRows reduced = example.reducedRows();
    const Matrix w = denseWhitening(*whitening);
    expectNear(crossProduct(w, w), whitening->scale() * inverseOf(example.sigma(example.covariance, reduced)), 1e-9,
               "WᵀW");
    expectNear(countOf(example.rows.sites) * std::log(whitening->scale()),
               logDeterminantOf(example.sigma(example.covariance, example.rows)), 1e-10, "log det Σ");
    expectProducts(*whitening, reduced.values.rightCols(1));

    // The rows as they were observed, before a site's were reduced.
    const Matrix rest = example.rows.values.rightCols(recipe.globals + 1);
    const NormalEquations equations(example.study->problem, whitening, example.study->borderless(), Context());
    expectNear(equations.globalMoments(), sandwich(rest, example.precision(example.covariance), rest), 1e-9,
               "(w, y)ᵀQ (w, y)");
  }
}

void checkNearestWhitening() {
  for (const GridRecipe& recipe : {kSingleRows, kRepeatedRows}) {
    const FieldCase example(5, recipe);
    const auto sets = conditionOnNearest(example.problem(), example.layout(), example.covariance, 6, Context());
    const auto whitening = whiten(example.problem(), example.layout(), example.covariance, sets, Context());
    const WeightedRows reduced = example.reducedRows();
    const Matrix sigma = example.sigma(example.covariance, reduced);
    Matrix w = Matrix::Zero(sets->rows(), sets->rows());
    std::vector<bool> seen(sets->rows());
    for (const int row : sets->order()) {
      seen[row] = true;
      const std::vector<int> members = membersOf(*sets, row);
      const int last = countOf(members) - 1;
      const Matrix inverse = inverseOf(sigma(members, members));
      for (int j = 0; j <= last; ++j) {
        expect(seen[members[j]], "neighbours that come before their row");
        w(row, members[j]) = inverse(last, j) * std::sqrt(whitening->scale() / inverse(last, last));
      }
    }
    expectNear(denseWhitening(*whitening), w, 1e-9, "each row's conditional");
    expectProducts(*whitening, reduced.values.rightCols(1));

    Draws draws(14);
    const Vector weights = example.randomTails(draws)->weights;
    const Whitening weighted(*whitening, weights, whitening->scale(), Context());
    for (int row = 0; row < sets->rows(); ++row) w.row(row) *= std::sqrt(weights[row]);
    expectNear(denseWhitening(weighted), w, 1e-9, "each row's weighted conditional");
    expectProducts(weighted, reduced.values.rightCols(1));
  }
  expectNearestEarlier(FieldCase(6, kSingleRows), 6);
}

void checkFieldLikelihood() {
  Draws draws(15);
  for (const auto& [recipe, weighted] :
       {std::pair(kSingleRows, false), {kRepeatedRows, false}, {kSingleRows, true}, {kRepeatedRows, true}}) {
    const FieldCase example(4, recipe);
    const Problem& problem = example.problem();
    const FieldPrior& prior = *example.study->fields;
    const Trial trial = example.trial(example.study->borderless());
    const Matrix residuals =
        example.fit(trial.partition(), trial.ridge(), example.precision(example.covariance)).residuals;
    // A second column, like a draw of the mean's error, has nothing in the left-over rows.
    const Matrix shift = Matrix::Constant(2, problem.sites(), 0.2);
    Matrix columns(2, problem.rowCount());
    columns.row(0) = trial.fit().residuals();
    columns.row(1) = 0.2 * example.reducedRows().values.leftCols(2).rowwise().sum();
    const Conditioning& sets = *trial.whitening().conditioning();
    const Vector weights = weighted ? example.randomTails(draws)->weights : Vector::Ones(problem.rowCount());
    const FieldLikelihood likelihood(problem, example.layout(), sets,
                                     [&](const std::vector<int>& rows) -> Matrix { return columns(Eigen::all, rows); },
                                     weights, problem.leftoverSquares(trial.surfaces().gamma), {25, 4096});
    const Matrix draw = example.means(shift);
    const auto sigmaAt = [&](const Vector& parameters) {
      return example.sigma(prior.unpack(parameters), example.rows);
    };
    const auto deviance = [&](const Covariance& of) {
      const Matrix inverse = example.weightedInverse(of, sets.order(), weights);
      return logDeterminantOf(example.sigma(of, example.rows)) + sandwich(residuals, inverse, residuals)(0) +
             sandwich(draw, inverse, draw)(0);
    };

    const Vector parameters = FieldPrior::pack(example.covariance);
    const Index count = parameters.size();
    const Deviance actual = likelihood.at(example.covariance, Context());
    expectNear(actual.value, deviance(prior.unpack(parameters)), 1e-7, "the deviance");
    const Matrix information = likelihood.information(example.covariance, Context());
    const Vector priorGradient = prior.gradient(parameters);

    // The expected information is tr(Σ⁻¹ ∂ⱼΣ Σ⁻¹ ∂ₖΣ).
    const double step = 1e-5;
    const Matrix inverse = inverseOf(sigmaAt(parameters));
    std::vector<Matrix> slopes;
    for (Index j = 0; j < count; ++j) {
      const std::string name = "parameter " + std::to_string(j);
      const Vector up = parameters + step * Vector::Unit(count, j);
      const Vector down = parameters - step * Vector::Unit(count, j);
      const Matrix above = sigmaAt(up);
      const Matrix below = sigmaAt(down);
      expectNear(actual.gradient[j], (deviance(prior.unpack(up)) - deviance(prior.unpack(down))) / (2 * step), 1e-6,
                 "the gradient by " + name);
      expectNear(priorGradient[j], (prior.cost(prior.unpack(up)) - prior.cost(prior.unpack(down))) / (2 * step), 1e-6,
                 "the prior's gradient by " + name);
      slopes.push_back(times(inverse, (above - below) / (2 * step)));
      for (Index k = 0; k <= j; ++k) {
        expectNear(information(j, k), slopes[j].cwiseProduct(slopes[k].transpose()).sum(), 1e-6,
                   "the information on " + name);
      }
    }

    const Covariance best = likelihood.maximize(example.covariance, prior, 1e-3, Context()).value();
    expect(deviance(best) + prior.cost(best) < actual.value + prior.cost(example.covariance),
           "scoring to lower the deviance");
  }
}

}  // namespace scvc::checks
