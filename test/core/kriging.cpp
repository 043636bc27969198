#include "algebra.h"
#include "check.h"
#include "field_case.h"
#include "fields/neighbors.h"

namespace scvc::checks {
namespace {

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
