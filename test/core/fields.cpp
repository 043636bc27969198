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

// The covariance of each term's field at a place with the observed rows, and of those fields with each other. The
// intercept's field in the user's terms is f₀ − centre · f₁.
struct FieldsAt {
  FieldsAt(const FieldCase& example, const Covariance& of, const Point& place, double sparseness, Index columns)
      : cross(Matrix::Zero(countOf(example.rows.sites), columns)), prior(Matrix::Zero(columns, columns)) {
    for (int k = 0; k < 2; ++k) {
      Matrix share = Matrix::Zero(1, columns);
      share(0) = -of.centers[k];
      share(k) = 1;
      prior += FieldCase::fieldCovariance(of, k, place, sparseness, place, sparseness) * crossProduct(share, share);
      for (int i = 0; i < cross.rows(); ++i) {
        const int site = example.rows.sites[i];
        const double z = example.rows.values(i, k) - of.centers[k] * example.rows.values(i, 0);
        cross.row(i) += z * share *
                        FieldCase::fieldCovariance(of, k, place, sparseness, example.layout().point(site),
                                                   example.layout().sparseness()[site]);
      }
    }
  }

  Matrix cross;
  Matrix prior;
};

// The posterior of (β, γ) at a place, given the clusters of one site.
class DenseKriging {
 public:
  struct Moments {
    Matrix mean;
    Matrix covariance;
  };

  DenseKriging(const FieldCase& example, const Trial& trial)
      : example_(example),
        partition_(trial.partition()),
        covariance_(trial.covariance()),
        fit_(example.fit(partition_, trial.ridge(), example.precision(covariance_))),
        inverse_(inverseOf(example.sigma(covariance_, example.rows))) {}

  Moments at(const Point& place, double sparseness, const Vector& basis, int site) const {
    const int q = example_.problem().globals();
    Matrix picks = Matrix::Zero(fit_.x.cols(), 2 + q);
    for (int k = 0; k < 2; ++k)
      picks.col(k).segment((2 * partition_[k][site] + k) * basis.size(), basis.size()) = basis;
    picks.bottomRightCorner(q, q).setIdentity();
    const FieldsAt fields(example_, covariance_, place, sparseness, 2 + q);
    const Matrix weights = times(inverse_, fields.cross);
    const Matrix u = picks - crossProduct(fit_.x, weights);
    const double variance = fit_.squares / countOf(example_.rows.sites);
    return {crossProduct(picks, fit_.solution) + crossProduct(weights, fit_.residuals),
            fields.prior - crossProduct(fields.cross, weights) + variance * sandwich(u, fit_.inverse, u)};
  }

 private:
  const FieldCase& example_;
  Partition partition_;
  Covariance covariance_;
  DenseFit fit_;
  Matrix inverse_;
};

using Moments = DenseKriging::Moments;

void expectEstimates(const Estimates& actual, int place, const Moments& reference) {
  const Index q = actual.gamma.size();
  const Matrix& v = reference.covariance;
  expectNear(actual.beta.col(place), reference.mean.topRows(2), 1e-7, "the kriged coefficients");
  expectNear(actual.gamma, reference.mean.bottomRows(q), 1e-7, "the global coefficients");
  Vector packed(3 + 2 * q);
  packed << v(0, 0), v(1, 0), v(1, 1), v.col(0).tail(q), v.col(1).tail(q);
  expectNear(actual.siteCovariance.col(place), packed, 1e-8, "the kriged covariance");
  expectNear(actual.globalCovariance, v.bottomRightCorner(q, q), 1e-8, "the global covariance");
}

Moments mixtureOf(const std::vector<Moments>& parts, const std::vector<double>& weights) {
  Moments whole{0 * parts[0].mean, 0 * parts[0].covariance};
  for (int i = 0; i < countOf(parts); ++i) whole.mean += weights[i] * parts[i].mean;
  for (int i = 0; i < countOf(parts); ++i) {
    const Matrix gap = (parts[i].mean - whole.mean).transpose();
    whole.covariance += weights[i] * (parts[i].covariance + crossProduct(gap, gap));
  }
  return whole;
}

KrigedFits fitsOf(const Trial& trial, double weight) {
  return {trial.covariance(),
          {trial.surfaces()},
          {weight},
          SurfaceCovariance::of(trial.equations(), trial.ridge(), trial.variance(), Context())};
}

// A new place takes the clusters of its six nearest sites, by the inverse cube of their distances.
std::pair<std::vector<int>, std::vector<double>> votersAround(const FieldCase& example, const Stretch& by,
                                                              const Point& place) {
  const Stretcher stretch(by);
  const auto square = [&](int site) { return squaredDistance(stretch(example.layout().point(site)), stretch(place)); };
  std::vector<int> voters = occupiedSites(example.problem());
  std::sort(voters.begin(), voters.end(), [&](int a, int b) { return square(a) < square(b); });
  if (square(voters[0]) == 0) voters.erase(voters.begin());
  voters.resize(6);
  double total = 0;
  for (const int site : voters) total += std::pow(square(site), -1.5);
  std::vector<double> weights;
  weights.reserve(voters.size());
  for (const int site : voters) weights.push_back(std::pow(square(site), -1.5) / total);
  return {voters, weights};
}

void expectNewPlace(const FieldCase& example, const Trial& trial, const Point& place) {
  const auto [voters, weights] = votersAround(example, example.covariance.stretch, place);
  double sparseness = 0;
  for (int i = 0; i < countOf(voters); ++i) sparseness += weights[i] * example.layout().sparseness()[voters[i]];
  Vector basis = Vector::Constant(example.problem().basisSize(), 0.3);
  basis.head(3) << 1, place[0], place[1];
  const DenseKriging dense(example, trial);
  std::vector<Moments> parts;
  for (const int site : voters) {
    parts.push_back(dense.at(place, sparseness, basis, site));
    parts.back().covariance = parts[0].covariance;  // The nearest stands for all.
  }
  const Kriging kriging(example.study->problem, example.study->layout, {fitsOf(trial, 1)}, 160, Context());
  const Estimates actual = kriging.at({{place}, std::make_shared<const Matrix>(basis), {voters[0]}}, Context());
  expectEstimates(actual, 0, mixtureOf(parts, weights));
  const auto votes =
      Voters(example.problem(), example.study->layout, {trial.covariance().stretch}).at({place}, {voters[0]});
  for (int i = 0; i < countOf(voters); ++i) {
    expect(votes.at(0).at(i).site == voters[i], "the voters, nearest first");
    expectNear(votes[0][i].weight, weights[i], 1e-12, "a vote's weight");
  }
}

// (β, γ) at a site, from a fit to the other sites' rows under the same covariance and prior.
Matrix refittedWithout(const FieldCase& example, const Trial& trial, int site) {
  const Covariance covariance = trial.covariance();
  const Matrix sigma = example.sigma(covariance, example.rows);
  std::vector<int> others;
  for (int i = 0; i < sigma.rows(); ++i) {
    if (example.rows.sites[i] != site) others.push_back(i);
  }
  Matrix q = Matrix::Zero(sigma.rows(), sigma.rows());
  q(others, others) = inverseOf(sigma(others, others));
  const DenseFit fit = example.fit(trial.partition(), trial.ridge(), trial.variance() * q);

  const int globals = example.problem().globals();
  const Point& place = example.layout().point(site);
  const FieldsAt fields(example, covariance, place, example.layout().sparseness()[site], 2 + globals);
  Matrix result = sandwich(fields.cross, q, fit.residuals);
  result.bottomRows(globals) = fit.solution.bottomRows(globals);
  const auto [voters, weights] = votersAround(example, covariance.stretch, place);
  for (int i = 0; i < countOf(voters); ++i) {
    const Vector basis = example.problem().basis(site);
    for (int k = 0; k < 2; ++k) {
      const Index first = (2 * trial.partition()[k][voters[i]] + k) * basis.size();
      result(k) += weights[i] * basis.dot(fit.solution.col(0).segment(first, basis.size()));
    }
  }
  return result;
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

void checkKriging() {
  Draws draws(6);
  for (const auto& [recipe, fields] : {std::pair(kSingleRows, true), {kRepeatedRows, true}, {kRepeatedRows, false}}) {
    FieldCase example(5, recipe, fields);
    example.startingRidge = withBendingClusters(example.startingRidge);
    const Trial bordered = example.trial(example.randomCells(2, draws));
    const Trial borderless = example.trial(example.study->borderless());
    const DenseKriging first(example, bordered);
    const DenseKriging second(example, borderless);
    const auto krige = [&](std::vector<KrigedFits> fits) {
      return Kriging(example.study->problem, example.study->layout, std::move(fits), 160, Context())
          .atVisits(Context());
    };
    const Estimates alone = krige({fitsOf(bordered, 1)});
    const Estimates averaged = krige({fitsOf(bordered, 0.7), fitsOf(borderless, 0.3)});
    for (int site = 0; site < example.problem().sites(); site += 2) {
      const auto at = [&](const DenseKriging& dense) {
        return dense.at(example.layout().point(site), example.layout().sparseness()[site],
                        example.problem().basis(site), site);
      };
      expectEstimates(alone, site, at(first));
      expectEstimates(averaged, site, mixtureOf({at(first), at(second)}, {0.7, 0.3}));
    }
    for (const Point& place : {Point{0.41, 0.57, 0.02}, Point{1.6, -0.3, 0}}) expectNewPlace(example, bordered, place);
  }
}

void checkLeftOut() {
  Draws draws(7);
  for (const auto& [recipe, fields] :
       {std::pair(kSingleRows, true), {kRepeatedRows, true}, {kSingleRows, false}, {kRepeatedRows, false}}) {
    FieldCase example(6, recipe, fields);
    example.startingRidge = withBendingClusters(example.startingRidge);
    const Trial bordered = example.trial(example.randomCells(2, draws));
    const Trial borderless = example.trial(example.study->borderless());
    const auto leftOutOf = [&](std::vector<KrigedFits> fits) {
      return Kriging(example.study->problem, example.study->layout, std::move(fits), 160, Context()).leftOut(Context());
    };
    const LeftOut actual = leftOutOf({fitsOf(bordered, 0.7), fitsOf(borderless, 0.3)});
    const LeftOut first = leftOutOf({fitsOf(bordered, 1)});
    const LeftOut second = leftOutOf({fitsOf(borderless, 1)});
    expect(actual.rows.size() == example.rows.sites.size(), "every row of positive weight");
    for (int i = 0; i < countOf(actual.rows); ++i) {
      const int site = example.rows.sites[i];
      const Vector coefficients =
          0.7 * refittedWithout(example, bordered, site) + 0.3 * refittedWithout(example, borderless, site);
      const Vector row = example.problem().observed().row(actual.rows[i]).head(coefficients.size());
      expectNear(actual.links[i], row.dot(coefficients), 1e-7, "a row's prediction without its site");
      const double within = 0.7 * first.totalVariances[i] + 0.3 * second.totalVariances[i];
      expectNear(actual.totalVariances[i], within + 0.7 * 0.3 * std::pow(first.links[i] - second.links[i], 2), 1e-7,
                 "its variance, within the groups of fits and between them");
    }
  }

  // A large table is sampled: here 3,600 sites, of 30 rows each.
  const PlantedDisc large(60, {0, 3, {30}});
  const auto problem = large.data.problem();
  const Layout layout(large.refinement.points, std::nullopt, Context());
  const std::vector<int> sites = visitsToLeaveOut(*problem, layout);
  Matrix blocks = Matrix::Zero(3, 3);
  for (const int site : sites) ++blocks(site / 60 / 20, site % 60 / 20);
  expectNear(blocks, Matrix::Constant(3, 3, 2000.0 / 9), 0.06, "as many sites in each ninth of the map");
  const std::vector<int> rows =
      predictRows(*problem, sites, std::vector<Withheld>(sites.size(), {Mixture(2), Matrix::Zero(2, 2)})).rows;
  expect(rows.size() == 50000 && std::adjacent_find(rows.begin(), rows.end(), std::greater_equal<>()) == rows.end(),
         "50,000 distinct rows");
}

}  // namespace scvc::checks
