// The third axis, against one dense covariance of all the rows.
#include "algebra.h"
#include "check.h"
#include "estimator/finish.h"
#include "field_case.h"
#include "fields/neighbors.h"
#include "kriging/draws.h"

namespace scvc::checks {
namespace {

// Up to three rows a visit, at uneven times that only some sites share.
class TimedCase : public FieldCase {
 public:
  explicit TimedCase(const GridRecipe& recipe) : FieldCase(4, recipe) {
    Observations given = problem().observed();
    for (int site = 0; site < given.sites(); ++site) {
      for (int r = given.rowStart[site]; r < given.rowStart[site + 1]; ++r) {
        const int visit = (r - given.rowStart[site] + site % 3) / 3;
        given.times.push_back(0.11 * (site % 4) + 0.25 * visit);
        if (given.weights[r] > 0) when.push_back(given.times.back());
      }
    }
    Study timed = study->on(std::make_shared<const Problem>(problem().reweighted(given, Context())));
    timed.fields.emplace(*timed.problem, *timed.layout, 0.1, settings.fields);
    study = share(std::move(timed));
    covariance.noiseSlopes = {1e-14};
    covariance.components.insert(covariance.components.end(),
                                 {{0, 0.03, 0.2, 0.3, 0.05}, {0, 0.04, 0.7, 0.6, 0.8}, {1, 0.02, 0.5, 0.4, 0.3}});
  }

  // Of a term's fields, between a site at some time and each row's site at that row's.
  Vector withRows(const Covariance& of, int term, int site, double time) const {
    Vector result(countOf(when));
    for (int i = 0; i < result.size(); ++i) {
      const double z = rows.values(i, term) - of.centers[term] * rows.values(i, 0);
      result[i] = z * between(of, term, site, rows.sites[i], std::abs(time - when[i]));
    }
    return result;
  }

  double between(const Covariance& of, int term, int a, int b, double lag) const {
    double total = term == 0 && a == b ? of.siteVariance : 0;
    Covariance alone = of;
    alone.siteVariance = 0;
    for (const FieldComponent& part : of.components) {
      alone.components = {part};
      total += (part.duration > 0 ? std::exp(-lag / part.duration) : 1) *
               fieldCovariance(alone, term, layout().point(a), layout().sparseness()[a], layout().point(b),
                               layout().sparseness()[b]);
    }
    return total;
  }

  Matrix timedSigma(const Covariance& of) const {
    Matrix result = of.noise * Matrix::Identity(countOf(when), countOf(when));
    for (int j = 0; j < countOf(when); ++j) {
      for (int k = 0; k < 2; ++k)
        result.col(j) +=
            (rows.values(j, k) - of.centers[k] * rows.values(j, 0)) * withRows(of, k, rows.sites[j], when[j]);
    }
    return result;
  }

  // Under the trial's covariance, in units of its σ².
  DenseFit denseFit(const Trial& trial) const {
    return fit(trial.partition(), trial.ridge(), trial.variance() * inverseOf(timedSigma(trial.covariance())));
  }

  std::vector<double> when;  // by weighted row
};

const GridRecipe kRevisits{1, 5, {7, 2, 4, 1, 0, 5}, 0.3};

}  // namespace

void checkTimedLikelihood() {
  for (const GridRecipe& recipe : {kSingleRows, kRevisits}) {
    const TimedCase example(recipe);
    const Problem& problem = example.problem();
    const FieldPrior& prior = *example.study->fields;
    const Trial trial = example.trial(example.study->borderless());
    const Matrix residuals = example.denseFit(trial).residuals;
    const FieldLikelihood likelihood(
        problem, example.layout(), *trial.whitening().conditioning(),
        [&](const std::vector<int>& rows) -> Matrix { return trial.fit().residuals()(rows).transpose(); },
        Vector::Ones(problem.rowCount()), problem.leftoverSquares(trial.surfaces().gamma), {25, 4096});
    const auto sigmaAt = [&](const Vector& parameters) { return example.timedSigma(prior.unpack(parameters)); };
    const auto deviance = [&](const Matrix& sigma) {
      return logDeterminantOf(sigma) + sandwich(residuals, inverseOf(sigma), residuals)(0);
    };
    const Vector parameters = FieldPrior::pack(example.covariance);
    const Deviance actual = likelihood.at(example.covariance, Context());
    const Matrix information = likelihood.information(example.covariance, Context());
    expectNear(actual.value, deviance(sigmaAt(parameters)), 1e-7, "the deviance");
    const Matrix inverse = inverseOf(sigmaAt(parameters));
    const double step = 1e-5;
    for (Index j = 0; j < parameters.size(); ++j) {
      const std::string name = "parameter " + std::to_string(j);
      const Matrix above = sigmaAt(parameters + step * Vector::Unit(parameters.size(), j));
      const Matrix below = sigmaAt(parameters - step * Vector::Unit(parameters.size(), j));
      expectNear(actual.gradient[j], (deviance(above) - deviance(below)) / (2 * step), 1e-6, "the gradient by " + name);
      const Matrix slope = times(inverse, (above - below) / (2 * step));
      expectNear(information(j, j), slope.cwiseProduct(slope.transpose()).sum(), 1e-6, "the information on " + name);
    }
  }
}

void checkTimedKriging() {
  Draws draws(31);
  const TimedCase example(kRevisits);
  const Trial trial = example.trial(example.randomCells(2, draws));
  const Covariance covariance = trial.covariance();
  const Matrix inverse = inverseOf(example.timedSigma(covariance));
  const DenseFit dense = example.denseFit(trial);
  const Kriging kriging(example.study->problem, example.study->layout, {krigedAlone(trial)}, 160, Context());

  // The slope at a fitted time, between two, and long after.
  for (const auto& [site, time] : {std::pair(0, 0.25), {5, 0.17}, {9, 3.0}}) {
    const Vector basis = example.problem().basis(site);
    const Estimates actual = kriging.at(
        {{example.layout().point(site)}, std::make_shared<const Matrix>(basis), {site}, {}, {time}}, Context());
    Vector pick = Vector::Zero(dense.solution.rows());
    pick.segment((2 * trial.partition()[1][site] + 1) * basis.size(), basis.size()) = basis;
    const Vector cross = example.withRows(covariance, 1, site, time);
    const Matrix weights = times(inverse, cross);
    const Matrix u = pick - crossProduct(dense.x, weights);
    expectNear(actual.beta(1, 0), crossProduct(pick, dense.solution)(0) + crossProduct(weights, dense.residuals)(0),
               1e-7, "a slope");
    expectNear(actual.siteCovariance(2, 0),
               example.between(covariance, 1, site, site, 0) - crossProduct(cross, weights)(0) +
                   trial.variance() * sandwich(u, dense.inverse, u)(0),
               1e-8, "its variance");
  }

  // With P the precision after the surfaces, a visit's rows S are missed by (P_SS)⁻¹ (P y)_S without them.
  const Trial borderless = example.trial(example.study->borderless());
  const DenseFit whole = example.denseFit(borderless);
  const Matrix q = borderless.variance() * inverseOf(example.timedSigma(borderless.covariance()));
  const Matrix qx = times(q, whole.x);
  const Matrix projection = q - times(qx, times(whole.inverse, qx.transpose()));
  const Vector y = example.rows.values.rightCols(1);
  const Vector py = times(projection, y);
  const LeftOut leftOut =
      Kriging(example.study->problem, example.study->layout, {krigedAlone(borderless)}, 160, Context())
          .leftOut(Context());
  for (int i = 0; i < y.size(); ++i) {
    std::vector<int> visit;
    for (int j = 0; j < y.size(); ++j) {
      if (example.rows.sites[j] == example.rows.sites[i] && example.when[j] == example.when[i]) visit.push_back(j);
    }
    const Matrix missed = times(inverseOf(projection(visit, visit)), py(visit));
    expectNear(example.rows.values(i, 0) * leftOut.links.at(i), y[i] - missed(i - visit[0]), 1e-6,
               "a row's prediction without its visit");
  }
}

void checkJointDraws() {
  constexpr int kCount = 40000;
  Draws draws(32);
  const TimedCase example(kRevisits);
  const Trial trial = example.trial(example.randomCells(2, draws));
  const Covariance covariance = trial.covariance();
  const DenseFit dense = example.denseFit(trial);
  const Kriging kriging(example.study->problem, example.study->layout, {krigedAlone(trial)}, 160, Context());

  // The last two sites have no rows.
  Places places{{}, nullptr, {0, 0, 1, 5, 9, 15, 4, 10}, {}, {0.25, 0.4, 0.25, 0.17, 3, 0.5, 0.3, 0.3}};
  const std::vector<int>& sites = places.nearestSite;
  const int count = countOf(sites);
  for (const int site : sites) places.points.push_back(example.layout().point(site));
  places.basis = std::make_shared<const Matrix>((*example.problem().basis())(Eigen::all, sites));
  Matrix rows(3, count);
  for (int i = 0; i < count; ++i) rows.col(i) << 1, 2 * draws.centred(), draws.centred();

  // The same places' two coefficients, and then the links of those rows.
  const int values = 3 * count;
  const auto placeOf = [&](int v) { return v < 2 * count ? v / 2 : v - 2 * count; };
  const auto rowOf = [&](int v) {
    return v < 2 * count ? Vector(Vector::Unit(3, v % 2)) : Vector(rows.col(placeOf(v)));
  };
  const auto loading = [&](int v, int k) { return rowOf(v)[k] - covariance.centers[k] * rowOf(v)[0]; };
  Matrix picks = Matrix::Zero(dense.solution.rows(), values);
  Matrix cross = Matrix::Zero(countOf(example.when), values);
  Matrix prior = Matrix::Zero(values, values);
  for (int v = 0; v < values; ++v) {
    const int site = sites[placeOf(v)];
    const double time = places.times[placeOf(v)];
    const Vector basis = example.problem().basis(site);
    picks(picks.rows() - 1, v) = rowOf(v)[2];
    for (int k = 0; k < 2; ++k) {
      picks.col(v).segment((2 * trial.partition()[k][site] + k) * basis.size(), basis.size()) = rowOf(v)[k] * basis;
      cross.col(v) += loading(v, k) * example.withRows(covariance, k, site, time);
      for (int w = 0; w < values; ++w) {
        prior(v, w) +=
            loading(v, k) * loading(w, k) *
            example.between(covariance, k, site, sites[placeOf(w)], std::abs(time - places.times[placeOf(w)]));
      }
    }
  }
  const Matrix weights = times(inverseOf(example.timedSigma(covariance)), cross);
  const Matrix u = picks - crossProduct(dense.x, weights);
  const Matrix mean = crossProduct(picks, dense.solution) + crossProduct(weights, dense.residuals);
  const Matrix wanted = prior - crossProduct(cross, weights) + trial.variance() * sandwich(u, dense.inverse, u);

  const JointDraws joint(
      kriging,
      {std::make_shared<const Targets>(Targets{places}), std::make_shared<const Targets>(Targets{places, rows})},
      kCount, 1, Context());
  const Matrix drawn = joint.draw(0, kCount, Context());
  expect(joint.draw(32, 48, Context()) == drawn.middleCols(32, 16), "the same draws, however many are asked for");
  // In deviations, a mean has an error of 0.005, and a covariance one of 0.007 at most.
  const Vector scale = wanted.diagonal().cwiseSqrt().cwiseInverse();
  const Matrix errors = (scale.asDiagonal() * (drawn.colwise() - mean.col(0))).transpose();
  expectNear(errors.colwise().mean(), Matrix::Zero(1, values), 0.02, "the draws' means");
  expectNear(crossProduct(errors, errors) / kCount, scale.asDiagonal() * wanted * scale.asDiagonal(), 0.03,
             "the draws' covariance");
}

}  // namespace scvc::checks
