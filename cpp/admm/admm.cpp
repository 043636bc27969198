#include "admm/admm.h"

namespace scvc {
namespace {

// Measuring the residuals costs a fifth of an iteration.
constexpr int kMeasureEvery = 10;
// Edges open freely at first, and many close again.
constexpr int kCountEvery = 20;
constexpr double kEarlySlack = 2;

// The primal test is the authors'. The dual residual only creeps down, as open edges keep drifting, so it gets slack.
bool hasConverged(const Residuals& squares, double theta, double tolerance) {
  return std::sqrt(squares.primal) <= tolerance && theta * std::sqrt(squares.dual) <= 10 * tolerance;
}

bool overflows(const Iteration& iteration, const std::vector<double>& limits, double slack) {
  for (int k = 0; k < countOf(limits); ++k) {
    if (std::isinf(limits[k])) continue;
    const std::vector<bool> jumps = iteration.jumps(k);
    if (static_cast<double>(std::count(jumps.begin(), jumps.end(), true) + 1) > slack * limits[k]) return true;
  }
  return false;
}

// Until convergence, a cluster's sites differ slightly. Each keeps its own value; the cluster's surface is their mean.
Surfaces summarize(const Problem& problem, const Iteration& iteration, const Coefficients& coefficients) {
  const int size = problem.basisSize();
  Surfaces surfaces;
  surfaces.gamma = coefficients.gamma;
  surfaces.beta.resize(problem.terms(), problem.sites());
  for (int k = 0; k < problem.terms(); ++k) {
    const Labels& labels = surfaces.partition.emplace_back(cutTree(problem.tree(), iteration.jumps(k)));
    Matrix& alpha = surfaces.alpha.emplace_back(Matrix::Zero(size, labelCount(labels)));
    Vector members = Vector::Zero(alpha.cols());
    for (int site = 0; site < problem.sites(); ++site) {
      const auto a = coefficients.sites.col(site).segment(k * size, size);
      surfaces.beta(k, site) = a.dot(problem.basis(site));
      alpha.col(labels[site]) += a;
      ++members[labels[site]];
    }
    alpha.array().rowwise() /= members.transpose().array();
  }
  surfaces.rss = problem.residualSquares(surfaces.beta, surfaces.gamma);
  if (!std::isfinite(surfaces.rss)) throw singularSystem();
  return surfaces;
}

}  // namespace

AdmmResult runAdmm(const Factor& factor, const AdmmSettings& settings, const Context& context,
                   const std::function<void(double)>& report) {
  const Problem& problem = factor.problem();
  require(countOf(settings.lambda) == problem.terms(), "a lambda for each term");
  require(countOf(settings.clusterLimit) == problem.terms(), "a cluster limit for each term");
  require(settings.tolerance >= 0 && settings.maxIterations >= 1, "a tolerance, and at least one iteration");
  std::vector<Shrinkage> rules;
  for (const double lambda : settings.lambda) {
    rules.push_back(shrinkageOf(settings.penalty, lambda, settings.gamma, factor.theta()));
  }
  const std::unique_ptr<Iteration> iteration = factor.start(std::move(rules), context);

  AdmmResult result;
  Coefficients coefficients;
  for (bool last = false; !last;) {
    context.checkpoint();
    if (report) report(static_cast<double>(result.iterations) / settings.maxIterations);
    ++result.iterations;
    // Writing out the coefficients is slow, so one more iteration does it after convergence.
    last = result.iterations == settings.maxIterations || result.status == AdmmStatus::converged;
    const bool measure = settings.tolerance > 0 && (last || result.iterations % kMeasureEvery == 0);
    Residuals residuals{0, 0};
    iteration->step(context, measure ? &residuals : nullptr, last ? &coefficients : nullptr);
    if (measure && hasConverged(residuals, factor.theta(), settings.tolerance)) result.status = AdmmStatus::converged;
    const bool count = last || result.iterations % kCountEvery == 0;
    if (count && overflows(*iteration, settings.clusterLimit, last ? 1 : kEarlySlack)) {
      result.status = AdmmStatus::abandoned;
      return result;
    }
  }
  result.surfaces = summarize(problem, *iteration, coefficients);
  return result;
}

}  // namespace scvc
