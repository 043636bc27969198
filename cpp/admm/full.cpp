// The paper's algorithm as written: one sparse factor of all of Π/θ, with the leaves eliminated first.
#include <climits>

#include "admm/solver.h"
#include "admm/sparse_cholesky.h"

namespace scvc {
namespace {

class FullSolver final : public Solver {
 public:
  FullSolver(std::shared_ptr<const Problem> data, const Context& context)
      : problem(std::move(data)),
        columns(problem->terms() * problem->basisSize()),
        redundant(redundantColumns(*problem, context)),
        offset(problem->sites()),
        children(problem->sites()) {
    const double entries = static_cast<double>(problem->sites()) * columns * (columns + problem->globals() + 2);
    if (entries > INT_MAX) throw Failure(Failure::Kind::memory, "The problem is too large for the full solver.");
    const Tree& tree = problem->tree();
    for (int i = 0; i < problem->sites(); ++i) {
      const int site = tree.order[problem->sites() - 1 - i];
      offset[site] = i * columns;
      if (tree.parent[site] >= 0) children[tree.parent[site]].push_back(site);
    }
  }

  std::shared_ptr<const Factor> factor(const std::vector<double>& smoothing, double theta,
                                       const Context& context) const override;

  std::shared_ptr<const Problem> problem;
  int columns;
  std::vector<int> redundant;
  std::vector<int> offset;  // where each site's unknowns begin; γ follows them all
  std::vector<std::vector<int>> children;
};

class FullFactor final : public Factor {
 public:
  FullFactor(std::shared_ptr<const FullSolver> analysed, const std::vector<double>& ridge, double step,
             const Context& context)
      : Factor(analysed->problem, step), solver(std::move(analysed)), cholesky(assemble(ridge, context), context) {}

  std::unique_ptr<Iteration> start(std::vector<Shrinkage> rules, const Context& context) const override;

  std::shared_ptr<const FullSolver> solver;
  Vector dataForce;  // Zᵀy / (nθ)
  SparseCholesky cholesky;

 private:
  UpperTriangle assemble(const std::vector<double>& ridge, const Context& context) {
    const Problem& data = problem();
    const int d = solver->columns;
    const int q = data.globals();
    const int total = data.sites() * d;
    const double scale = 1 / (data.observations() * theta());
    UpperTriangle matrix;
    matrix.row.reserve(static_cast<std::size_t>(total) * (d / 2 + q + 3));
    matrix.value.reserve(matrix.row.capacity());
    Matrix border(total + q, q + 1);  // the columns of γ, then the right-hand side
    border.bottomRows(q) = scale * dense::outer(data.leftover().topRows(q), data.leftover());

    for (auto site = data.tree().order.rbegin(); site != data.tree().order.rend(); ++site) {
      context.checkpoint();
      const Matrix rows = expandRows(data, *site);
      Matrix block = scale * dense::outer(rows, rows);
      const bool root = data.tree().parent[*site] < 0;
      for (const int j : solver->redundant) block(j, j) += root ? 1 : 0;
      for (int j = 0; j < d; ++j) {
        block(j, j) += countOf(solver->children[*site]) + (root ? 0 : 1);
        if (j % data.basisSize() >= data.freeSize()) block(j, j) += data.mass(*site) * ridge[j / data.basisSize()];
        for (const int child : solver->children[*site]) matrix.add(solver->offset[child] + j, -1);
        for (int i = 0; i <= j; ++i) matrix.add(solver->offset[*site] + i, block(i, j));
        matrix.endColumn();
      }
      border.middleRows(solver->offset[*site], d) = block.block(0, d, d, q + 1);
      border.bottomRows(q) += block.block(d, d, q, q + 1);
    }
    for (int g = 0; g < q; ++g) {
      for (int i = 0; i <= total + g; ++i) matrix.add(i, border(i, g));
      matrix.endColumn();
    }
    dataForce = border.col(q);
    return matrix;
  }
};

class FullIteration final : public Iteration {
 public:
  FullIteration(std::shared_ptr<const FullFactor> factor, std::vector<Shrinkage> rules)
      : factor_(std::move(factor)),
        rules_(std::move(rules)),
        eta_(Matrix::Zero(factor_->solver->columns, factor_->problem().sites())),
        multiplier_(eta_),
        force_(factor_->dataForce) {}

  void step(const Context& context, Residuals* residuals, Coefficients* coefficients) override {
    const Problem& problem = factor_->problem();
    const std::vector<int>& offset = factor_->solver->offset;
    const int size = problem.basisSize();
    const auto a = factor_->cholesky.solve(force_, workspace_, context);
    force_ = factor_->dataForce;
    Residuals sums{0, 0};
    Vector delta(size);
    for (int site = 0; site < problem.sites(); ++site) {
      const int parent = problem.tree().parent[site];
      for (int k = 0; parent >= 0 && k < problem.terms(); ++k) {
        const int own = offset[site] + k * size;
        const int above = offset[parent] + k * size;
        auto eta = eta_.col(site).segment(k * size, size);
        auto multiplier = multiplier_.col(site).segment(k * size, size);
        delta = a.segment(own, size) - a.segment(above, size) + multiplier;
        const double t = shrinkFactor(rules_[k], delta.squaredNorm());
        sums.primal += ((1 - t) * delta - multiplier).squaredNorm();
        sums.dual += (t * delta - eta).squaredNorm();
        eta = t * delta;
        multiplier = delta - eta;
        force_.segment(own, size) += eta - multiplier;
        force_.segment(above, size) -= eta - multiplier;
      }
    }
    if (residuals != nullptr) *residuals = sums;
    if (coefficients == nullptr) return;
    coefficients->sites.resizeLike(eta_);
    for (int site = 0; site < problem.sites(); ++site)
      coefficients->sites.col(site) = a.segment(offset[site], eta_.rows());
    coefficients->gamma = a.tail(problem.globals());
  }

  std::vector<bool> jumps(int term) const override {
    const int size = factor_->problem().basisSize();
    std::vector<bool> result(eta_.cols());
    for (Index site = 0; site < eta_.cols(); ++site) {
      result[site] = (eta_.col(site).segment(term * size, size).array() != 0).any();
    }
    return result;
  }

 private:
  std::shared_ptr<const FullFactor> factor_;
  std::vector<Shrinkage> rules_;
  Matrix eta_;         // pL × sites
  Matrix multiplier_;  // υ/θ
  Vector force_;       // ζ/θ
  CholmodWorkspace workspace_;
};

std::shared_ptr<const Factor> FullSolver::factor(const std::vector<double>& smoothing, double theta,
                                                 const Context& context) const {
  return std::make_shared<FullFactor>(std::static_pointer_cast<const FullSolver>(shared_from_this()),
                                      ridgeOverTheta(*problem, smoothing, theta), theta, context);
}

std::unique_ptr<Iteration> FullFactor::start(std::vector<Shrinkage> rules, const Context& /*context*/) const {
  return std::make_unique<FullIteration>(std::static_pointer_cast<const FullFactor>(shared_from_this()),
                                         std::move(rules));
}

}  // namespace

std::shared_ptr<const Solver> fullSolver(std::shared_ptr<const Problem> problem, const Context& context) {
  return std::make_shared<FullSolver>(std::move(problem), context);
}

}  // namespace scvc
