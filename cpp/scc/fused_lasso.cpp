#include "scc/fused_lasso.h"

#include <array>

#include "scc/descent.h"

namespace scvc::scc {
namespace {

constexpr int kMaxIterations = 2000;
constexpr double kTolerance = 1e-9;
// By the steps in a row that gained nothing.
constexpr std::array kDampings{0.0, 1e-10, 1e-7};

}  // namespace

FusedLasso::FusedLasso(const TreeQuadratic& loss, Matrix jumps, Vector gamma)
    : loss_(loss),
      jumps_(std::move(jumps)),
      gamma_(std::move(gamma)),
      beta_(loss.terms, loss.nodes()),
      gradient_(loss.terms, loss.nodes()),
      group_(loss.nodes()) {
  face_.cells.terms = loss.terms;
  face_.cells.globals = loss.globals;
}

bool FusedLasso::solve(const Matrix& weights, const Vector& lambda, const Context& context) {
  std::size_t stalls = 0;
  for (int iteration = 0;; ++iteration, ++iterations_) {
    withFixedTerms(loss_, [&](auto terms) { differentiate<terms()>(context); });
    if (!std::isfinite(rounding_)) throw singularSystem();
    // No multiplier exceeds 1, so a larger λ must not loosen the test.
    tolerances_ = kTolerance * lambda.cwiseMin(1e-3).array() + rounding_;
    face_.sharedTolerance = tolerances_.minCoeff();
    if (!chooseEntrants(weights) && (sharedGradient_.array().abs() <= face_.sharedTolerance).all()) return true;
    if (iteration == kMaxIterations) return false;
    withFixedTerms(loss_, [&](auto terms) { contract<terms()>(weights, context); });
    const Outcome outcome = descend(face_, kDampings[stalls % kDampings.size()], context);
    if (outcome != Outcome::higher) accept();
    stalls = outcome == Outcome::lower ? 0 : stalls + 1;
  }
}

template <int kTerms>
void FusedLasso::differentiate(const Context& context) {
  const Index p = kTerms > 0 ? kTerms : loss_.terms;
  const Index q = kTerms > 0 ? 0 : loss_.globals;
  sharedGradient_ = loss_.shared.row(q).transpose() + loss_.shared.topRows(q) * gamma_;
  double squares = 1 + gamma_.squaredNorm();
  for (int node = 0; node < loss_.nodes(); ++node) {
    context.checkpoint();
    double* beta = &beta_(0, node);
    for (Index k = 0; k < p; ++k) beta[k] = jumps_(k, node) + (node > 0 ? beta_(k, loss_.parent[node]) : 0);
    for (Index k = 0; k < p; ++k) {
      const double* row = &loss_.blocks(k * (p + q + 1), node);
      double total = row[p + q];
      for (Index l = 0; l < p; ++l) total += row[l] * beta[l];
      for (Index g = 0; g < q; ++g) {
        total += row[p + g] * gamma_[g];
        sharedGradient_[g] += row[p + g] * beta[k];
      }
      gradient_(k, node) = total;
      squares += row[k] * beta[k] * beta[k];
    }
  }
  rounding_ = 1e-14 * std::sqrt(squares);
  multipliers_ = gradient_;
  for (int node = loss_.nodes() - 1; node > 0; --node) {
    for (Index k = 0; k < p; ++k) multipliers_(k, loss_.parent[node]) += multipliers_(k, node);
  }
}

// Edges in a row break their bound together, and one cut relieves them all, so only the worst of each run enters.
// Returns whether any condition fails.
bool FusedLasso::chooseEntrants(const Matrix& weights) {
  const Index p = loss_.terms;
  enters_.assign(jumps_.size(), 0);
  bool fails = false;
  std::vector<std::pair<int, double>> worst;  // by run: the node, and its excess
  for (Index k = 0; k < p; ++k) {
    const double tolerance = tolerances_[k];
    worst.clear();
    for (int node = 0; node < loss_.nodes(); ++node) {
      const double multiplier = multipliers_(k, node);
      const double excess = std::abs(multiplier) - weights(k, node);
      group_[node] = -1;
      if (node == 0 || jumps_(k, node) != 0) {
        fails |= std::abs(multiplier + std::copysign(weights(k, node), jumps_(k, node))) > tolerance;
      } else if (excess > tolerance) {
        const int above = loss_.parent[node];
        const bool continues = group_[above] >= 0 && multiplier * multipliers_(k, above) > 0 && weights(k, node) > 0;
        group_[node] = continues ? group_[above] : countOf(worst);
        if (!continues) worst.emplace_back(node, excess);
        // The margin keeps rounding from choosing among equals.
        if (excess > worst[group_[node]].second + tolerance) worst[group_[node]] = {node, excess};
      }
    }
    for (const auto& [node, excess] : worst) enters_[node * p + k] = 1;
    fails |= !worst.empty();
  }
  return fails;
}

template <int kTerms>
void FusedLasso::contract(const Matrix& weights, const Context& context) {
  const Index p = kTerms > 0 ? kTerms : loss_.terms;
  const Index width = kTerms > 0 ? kTerms + 1 : loss_.width();
  TreeQuadratic& cells = face_.cells;
  cells.parent.clear();
  face_.cuts.clear();
  topOf_.clear();
  for (int node = 0; node < loss_.nodes(); ++node) {
    const std::size_t before = face_.cuts.size();
    for (int k = 0; k < p; ++k) {
      const double jump = jumps_(k, node);
      if (node > 0 && jump == 0 && enters_[node * p + k] == 0) continue;
      const double slope = std::copysign(weights(k, node), jump != 0 ? jump : -multipliers_(k, node));
      face_.cuts.push_back({cells.nodes(), k, jump, slope, tolerances_[k]});
    }
    const int above = node > 0 ? group_[loss_.parent[node]] : -1;
    group_[node] = face_.cuts.size() > before ? cells.nodes() : above;
    if (group_[node] == above) continue;
    cells.parent.push_back(above);
    topOf_.push_back(node);
  }
  cells.blocks.setZero(p * width, cells.nodes());
  for (int node = 0; node < loss_.nodes(); ++node) {
    context.checkpoint();
    for (Index k = 0; k < p; ++k) {
      const double* from = &loss_.blocks(k * width, node);
      double* to = &cells.blocks(k * width, group_[node]);
      for (Index j = 0; j < width - 1; ++j) to[j] += from[j];
      to[width - 1] += gradient_(k, node);
    }
  }
  cells.shared = loss_.shared;
  cells.shared.row(loss_.globals) = sharedGradient_;
}

void FusedLasso::accept() {
  for (const Cut& cut : face_.cuts) jumps_(cut.term, topOf_[cut.cell]) = cut.target;
  gamma_ += face_.sharedStep();
}

}  // namespace scvc::scc
