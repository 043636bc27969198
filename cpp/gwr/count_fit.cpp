#include "gwr/count_fit.h"

#include "gwr/groups.h"
#include "gwr/local_glm.h"

namespace scvc::gwr {
namespace {

constexpr int kMostGlobalSteps = 30;
constexpr double kLongestGlobalStep = 1;
// Steps of γ that change nothing which a search, or a user, would notice.
constexpr double kGlobalsRoughlySettled = 1e-3;
constexpr double kGlobalsSettled = 1e-7;
// A run's first regression starts cold, so that no result depends on the threads.
constexpr int kRun = 32;

// By row, and the last two by source.
struct OwnFits {
  Vector links;
  Vector leftOut;  // the link without the row's site
  Vector leverages;
  Matrix unexplained;  // q × rows: R
  Eigen::VectorXi steadied;
  Eigen::MatrixXi singular;  // p × sources
};

void fitOwn(const CountSample& sample, const Group& group, const LocalGlm& local, OwnFits& fits) {
  const int p = sample.terms();
  const Family& family = sample.family();
  const Matrix confounding = local.confounding();
  for (int source = group.begin; source < group.end; ++source) {
    const double weight = local.window().weightAt(sample.tree().point(source));
    const Vector others = local.without(source, weight);
    fits.steadied[source] = static_cast<int>(local.steadied());
    for (int k = 0; k < p; ++k) {
      fits.singular(k, source) = static_cast<int>(movesAlong(sample.transform().row(k).head(p), local.null()));
    }
    for (int row = sample.firstRow(source); row < sample.firstRow(source + 1); ++row) {
      const auto x = sample.x(row);
      fits.links[row] = local.linkOf(row, local.coefficients());
      fits.leftOut[row] = local.linkOf(row, others);
      const double precision = sample.row(row).mass * family.variance(family.mean(fits.links[row]));
      fits.leverages[row] = std::min(1.0, weight * precision * x.dot(local.inverse().lazyProduct(x)));
      fits.unexplained.col(row) = sample.w(row) - confounding.transpose().lazyProduct(x);
    }
  }
}

// One step of Fisher's scoring for γ, and its covariance where it stands.
Vector globalStep(const CountSample& sample, const OwnFits& fits, CountGlobals& globals, Matrix& undetermined) {
  const int q = sample.globals();
  const Family& family = sample.family();
  Matrix information = Matrix::Zero(q, q);
  Matrix excess = Matrix::Zero(q, q);
  Vector gradient = Vector::Zero(q);
  double scale = 0;
  for (int row = 0; row < sample.rowCount(); ++row) {
    const auto rest = fits.unexplained.col(row);
    const CountSample::Row& given = sample.row(row);
    const double mean = family.mean(fits.links[row]);
    const double precision = given.mass * family.variance(mean);
    information += precision * rest.lazyProduct(rest.transpose());
    excess += precision * family.excess(mean, given.size) * rest.lazyProduct(rest.transpose());
    gradient += given.mass * (given.rate - mean) * rest;
    scale += precision;
  }
  PseudoInverse solver(q);
  solver.compute(information, scale);
  undetermined = solver.null();
  globals.covariance = solver.inverse() + LocalGlm::kPriorVariance * undetermined.lazyProduct(undetermined.transpose());
  globals.excess = dense::product(solver.inverse(), dense::product(excess, solver.inverse()));
  return solver.inverse().lazyProduct(gradient);
}

void addUp(const CountSample& sample, const OwnFits& fits, CountSurvey& survey) {
  const Family& family = sample.family();
  survey.links.setZero(sample.inputRows());
  for (int source = 0; source < sample.tree().sites(); ++source) {
    const bool steadied = fits.steadied[source] != 0;
    for (int row = sample.firstRow(source); row < sample.firstRow(source + 1); ++row) {
      const CountSample::Row& given = sample.row(row);
      const auto deviance = [&](double link) { return given.mass * family.deviance(given.rate, family.mean(link)); };
      survey.links[given.index] = fits.links[row];
      survey.df += fits.leverages[row];
      survey.leftOut += deviance(fits.leftOut[row]);
      survey.deviance += deviance(steadied ? fits.leftOut[row] : fits.links[row]);
      survey.regularDf += steadied ? 0 : fits.leverages[row];
    }
  }
  survey.steadiedSites = fits.steadied.sum();
  for (int k = 0; k < sample.terms(); ++k) survey.singularSites.push_back(fits.singular.row(k).sum());
}

}  // namespace

CountSurvey surveyCounts(const CountSample& sample, const Weighting& weighting, double grain, bool rough,
                         Context& context) {
  const int p = sample.terms();
  const int q = sample.globals();
  const int rows = sample.rowCount();
  const int sites = sample.tree().sites();
  const std::vector<Group> groups = findGroups(sample.tree(), weighting.adaptive, grain);
  OwnFits fits{Vector(rows),    Vector(rows),           Vector(rows),
               Matrix(q, rows), Eigen::VectorXi(sites), Eigen::MatrixXi(p, sites)};
  CountSurvey survey;
  survey.globals.gamma.setZero(q);
  Matrix undetermined;
  for (int count = 1;; ++count) {
    const LocalGlm fresh(sample, weighting, rough ? kSearchAccuracy : kFitAccuracy, survey.globals.gamma);
    std::vector<LocalGlm> locals(context.threads(), fresh);
    context.parallelRanges(countOf(groups), kRun, [&](int begin, int end, int slot) {
      for (int g = begin; g < end; ++g) {
        context.checkpoint();
        locals[slot].fitAt(sample.tree().point(groups[g].middle), rough && g > begin);
        fitOwn(sample, groups[g], locals[slot], fits);
      }
      if (q == 0) context.report(static_cast<double>(end) / countOf(groups));
    });
    if (q == 0) break;
    const Vector step = globalStep(sample, fits, survey.globals, undetermined);
    if (step.norm() < (rough ? kGlobalsRoughlySettled : kGlobalsSettled) || count == kMostGlobalSteps) break;
    survey.globals.gamma += step * std::min(1.0, kLongestGlobalStep / step.norm());
  }
  addUp(sample, fits, survey);
  for (int g = p; g < p + q; ++g) {
    survey.singularSites.push_back(movesAlong(sample.transform().row(g).tail(q), undetermined) ? sites : 0);
  }
  return survey;
}

// With C = −∂β/∂γ and V = Var γ: Cov(β, γ) = −CV, and Var β gains CVCᵀ.
CountFits fitCountsAt(const CountSample& sample, const Weighting& weighting, const CountGlobals& globals,
                      double overdispersion, const std::vector<Place>& places, Context& context) {
  const int p = sample.terms();
  const int q = sample.globals();
  require(
      globals.gamma.size() == q && globals.covariance.rows() == q && globals.excess.rows() == q && overdispersion >= 0,
      "the global coefficients with their covariance, and a non-negative overdispersion");
  const Matrix& transform = sample.transform();
  const Matrix variance = globals.covariance + overdispersion * globals.excess;
  const Vector offset = sample.baseline() + transform.rightCols(q).lazyProduct(globals.gamma);
  const Matrix half = transform.bottomRightCorner(q, q).lazyProduct(variance);
  CountFits fits{allocateFits(p, q, countOf(places)), offset.tail(q),
                 half.lazyProduct(transform.bottomRightCorner(q, q).transpose())};
  std::vector<LocalGlm> locals(context.threads(), LocalGlm(sample, weighting, kFitAccuracy, globals.gamma));
  context.parallelRanges(countOf(places), kRun, [&](int begin, int end, int slot) {
    LocalGlm& local = locals[slot];
    Matrix joint(p + q, p + q);
    for (int place = begin; place < end; ++place) {
      context.checkpoint();
      local.fitAt(pointOf(places[place], sample.tree().sphere()), false);
      const Matrix confounding = local.confounding();
      const Matrix mixed = -confounding.lazyProduct(variance);
      joint.topLeftCorner(p, p) = local.covariance(overdispersion) - mixed.lazyProduct(confounding.transpose());
      joint.topRightCorner(p, q) = mixed;
      joint.bottomLeftCorner(q, p) = mixed.transpose();
      joint.bottomRightCorner(q, q) = variance;
      fits.local.beta.col(place) = offset.head(p) + transform.topLeftCorner(p, p).lazyProduct(local.coefficients());
      fits.local.undetermined[place] = static_cast<int>(local.null().cols());
      packCovariance(transform, joint.lazyProduct(transform.topRows(p).transpose()), &fits.local.covariance(0, place));
    }
    context.report(static_cast<double>(end) / countOf(places));
  });
  return fits;
}

}  // namespace scvc::gwr
