#include "scc/scc.h"

#include "scc/fused_lasso.h"

namespace scvc::scc {
namespace {

constexpr int kMaxApproximations = 1000;

// P′(t) / λ for SCAD: 1 up to λ, then falling to 0 at γλ.
double scadShare(double size, double lambda, double concavity) {
  return size <= lambda ? 1 : std::max(0.0, (concavity - size / lambda) / (concavity - 1));
}

void validate(const SccSettings& settings, const Problem& problem) {
  require(countOf(settings.lambda) == problem.terms() && allWithin(settings.lambda, 0.0, HUGE_VAL),
          "a non-negative lambda for each term");
  require(!settings.concavity || (*settings.concavity > 1 && std::isfinite(*settings.concavity)), "a concavity over 1");
  if (settings.beta.empty() && settings.gamma.empty()) return;
  require(settings.beta.size() == static_cast<std::size_t>(problem.terms()) * problem.sites() &&
              countOf(settings.gamma) == problem.globals() && allFinite(settings.beta) && allFinite(settings.gamma),
          "a finite start for every coefficient");
}

}  // namespace

Scc::Scc(std::shared_ptr<const Problem> problem, const Context& context)
    : problem_(std::move(problem)), loss_(*problem_, context) {
  require(problem_->basisSize() == 1, "a constant basis");
}

SccResult Scc::solve(const SccSettings& settings, const Context& context) const {
  validate(settings, *problem_);
  const int p = problem_->terms();
  Vector lambda(p);
  // The cap is far above any multiplier, and keeps the arithmetic finite.
  for (int k = 0; k < p; ++k) lambda[k] = std::min(settings.lambda[k] / loss_.gradientUnit(k), 1e6);
  Vector gamma = Vector::Zero(problem_->globals());
  for (int g = 0; g < countOf(settings.gamma); ++g) gamma[g] = settings.gamma[g] / loss_.coefficientUnit(p + g);

  FusedLasso lasso(loss_.quadratic, jumpsOf(settings.beta), gamma);
  SccResult result;
  // Weights that leave their own solution optimal are a fixed point.
  for (int round = 0; round < kMaxApproximations && !result.converged; ++round) {
    const int before = lasso.iterations();
    if (!lasso.solve(weightsAt(lasso.jumps(), lambda, settings), lambda, context)) break;
    result.converged = !settings.concavity || lasso.iterations() == before;
  }
  result.iterations = lasso.iterations();
  result.surfaces = surfacesOf(lasso.beta(), lasso.gamma());
  for (int k = 0; k < p; ++k) {
    const double largest = lasso.multipliers().row(k).cwiseAbs().maxCoeff();
    result.largestMultiplier.push_back(largest > 1e-11 ? largest * loss_.gradientUnit(k) : 0);
  }
  return result;
}

Matrix Scc::jumpsOf(const std::vector<double>& beta) const {
  const Tree& tree = problem_->tree();
  Matrix jumps = Matrix::Zero(problem_->terms(), problem_->sites());
  if (beta.empty()) return jumps;
  const Eigen::Map<const Matrix> bySite(beta.data(), jumps.rows(), jumps.cols());
  for (int node = 0; node < jumps.cols(); ++node) {
    const int site = tree.order[node];
    for (int k = 0; k < jumps.rows(); ++k) {
      jumps(k, node) = (bySite(k, site) - (node > 0 ? bySite(k, tree.parent[site]) : 0)) / loss_.coefficientUnit(k);
    }
  }
  return jumps;
}

Matrix Scc::weightsAt(const Matrix& jumps, const Vector& lambda, const SccSettings& settings) const {
  Matrix weights = lambda.replicate(1, jumps.cols());
  for (int k = 0; settings.concavity && k < jumps.rows(); ++k) {
    const double unit = loss_.coefficientUnit(k);
    for (Index node = 0; node < jumps.cols(); ++node) {
      weights(k, node) *= scadShare(unit * std::abs(jumps(k, node)), settings.lambda[k], *settings.concavity);
    }
  }
  weights.col(0).setZero();
  return weights;
}

// A fused edge adds exactly zero, so the coefficients of a cluster are equal to the last bit.
Surfaces Scc::surfacesOf(const Matrix& scaledBeta, const Vector& scaledGamma) const {
  const Tree& tree = problem_->tree();
  const int p = problem_->terms();
  Surfaces surfaces;
  surfaces.beta.resize(p, problem_->sites());
  std::vector<bool> cut(problem_->sites());
  for (int k = 0; k < p; ++k) {
    for (int node = 0; node < problem_->sites(); ++node) {
      surfaces.beta(k, tree.order[node]) = scaledBeta(k, node) * loss_.coefficientUnit(k);
      cut[tree.order[node]] = node > 0 && scaledBeta(k, node) != scaledBeta(k, loss_.quadratic.parent[node]);
    }
    const Labels& labels = surfaces.partition.emplace_back(cutTree(tree, cut));
    Matrix& alpha = surfaces.alpha.emplace_back(1, labelCount(labels));
    for (int site = 0; site < problem_->sites(); ++site) alpha(0, labels[site]) = surfaces.beta(k, site);
  }
  surfaces.gamma = scaledGamma;
  for (int g = 0; g < problem_->globals(); ++g) surfaces.gamma[g] *= loss_.coefficientUnit(p + g);
  surfaces.rss = problem_->residualSquares(surfaces.beta, surfaces.gamma);
  if (!std::isfinite(surfaces.rss)) throw singularSystem();
  return surfaces;
}

}  // namespace scvc::scc
