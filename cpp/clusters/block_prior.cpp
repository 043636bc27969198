#include "clusters/block_prior.h"

namespace scvc {
namespace {

// What a block adds to a row at the prior's scale, over the residuals' standard deviation. Slopes seldom differ by
// much, and the more there are, the less each one does.
constexpr double kUsualShare = 0.5;
constexpr double kSlopeShare = 0.1;
constexpr double kCurveShare = 0.1;
constexpr double kBendShare = 0.25;       // of those. The fields do most of the bending.
constexpr double kDepartureShare = 0.25;  // of a shared surface's. With more, a cut would buy room to bend.
// Fellner and Schall's update creeps. So it is held within a factor, and then raised to a power.
constexpr double kMostStep = 30;
constexpr double kOvershoot = 1.3;
constexpr int kBisections = 40;

// Of each function of the basis, over the rows.
Vector basisVariances(const Problem& problem) {
  Vector sums = Vector::Zero(problem.basisSize());
  Vector squares = sums;
  for (int site = 0; site < problem.sites(); ++site) {
    sums += problem.mass(site) * problem.basis(site);
    squares += problem.mass(site) * problem.basis(site).cwiseAbs2();
  }
  return (squares / problem.observations() - (sums / problem.observations()).cwiseAbs2()).cwiseMax(0);
}

// A row has one level of a group or a zone, but all of a curve's functions.
bool isCurve(const EffectDesign& design, int block) {
  const auto within = [&](int column) { return design.blockOf[column] == block; };
  return std::count_if(design.columnsOf(0), design.columnsOf(1), within) > 1;
}

}  // namespace

BlockPrior::BlockPrior(const Problem& problem, double variance) {
  const int p = problem.terms();
  const Observations& rows = problem.observed();
  const EffectDesign& design = rows.effects;
  // By block: the mean square of what it adds to a row, where τ is 1.
  const int firstEffect = Ridge::kParts * p;
  std::vector<double> squares(firstEffect + design.blocks());
  const Vector basis = basisVariances(problem);
  const Vector spreads = problem.spreads();
  for (int k = 0; k < p; ++k) {
    double* own = &squares[Ridge::blockOf(k, Ridge::kTilt)];
    own[Ridge::kTilt] = spreads[k] * basis.head(problem.freeSize()).sum();
    own[Ridge::kBend] = spreads[k] * basis.tail(basis.size() - problem.freeSize()).sum() / std::pow(kBendShare, 2);
    own[Ridge::kDepartingTilt] = own[Ridge::kTilt] / std::pow(kDepartureShare, 2);
    own[Ridge::kDepartingBend] = own[Ridge::kBend] / std::pow(kDepartureShare, 2);
  }
  for (int r = 0; r < countOf(rows.weights); ++r) {
    for (int e = 0; e < design.perRow; ++e) {
      squares[firstEffect + design.blockOf[design.columnsOf(r)[e]]] +=
          rows.weights[r] * std::pow(design.valuesOf(r)[e], 2) / problem.observations();
    }
  }
  for (int b = 0; b < countOf(squares); ++b) {
    const bool ofSlope = b < firstEffect ? b >= Ridge::kParts : b > firstEffect && b < firstEffect + design.zoned();
    const double share = ofSlope                            ? kSlopeShare / std::sqrt(p - 1)
                         : isCurve(design, b - firstEffect) ? kCurveShare
                                                            : kUsualShare;
    scales_.push_back(squares[b] > 0 ? share * std::sqrt(variance / squares[b]) : 0);
  }
}

void BlockPrior::remove(int block, Ridge& ridge) {
  scales_[block] = 0;
  ridge.of(block) = kHeldAtZero;
}

// A bend's τ is that of a cluster with all the rows.
double BlockPrior::usual(const Problem& problem, int block, double variance) const {
  if (scales_[block] == 0) return kHeldAtZero;
  const bool bends = block < Ridge::kParts * problem.terms() && block % Ridge::kParts == Ridge::kBend;
  return variance / std::pow(scales_[block], 2) / (bends ? 2 * std::pow(problem.observations(), 2) : 1);
}

// (τ / its scale)²
double BlockPrior::squaredRatio(const Problem& problem, const Ridge& ridge, int block, double variance) const {
  return usual(problem, block, variance) / std::max(ridge.of(block), 1e-100);
}

double BlockPrior::cost(const Problem& problem, const Ridge& ridge, double variance) const {
  double total = 0;
  for (int b = 0; b < countOf(scales_); ++b) {
    if (scales_[b] == 0) continue;
    const double square = squaredRatio(problem, ridge, b, variance);
    total += 2 * std::log1p(square) - std::log(4 * square);
  }
  return total;
}

// With r = τ / its scale, the score's slope in log τ² is df − ‖u‖²/τ² + (r² − 1) / (r² + 1). With df and u held, it
// rises with τ, and its root is taken.
Ridge BlockPrior::updated(const Posterior& posterior, double variance) const {
  const Refit& fit = posterior.fit();
  Ridge ridge = fit.ridge();
  for (int b = 0; b < countOf(scales_); ++b) {
    if (scales_[b] == 0) continue;
    const double square = squaredRatio(fit.problem(), ridge, b, variance);
    const double penalty = fit.penalty(b) / variance;
    double low = 1 / kMostStep;
    double high = kMostStep;
    for (int halving = 0; halving < kBisections; ++halving) {
      const double step = std::sqrt(low * high);
      (posterior.df(b) + (square - step) / (square + step) > step * penalty ? low : high) = step;
    }
    ridge.of(b) *= std::pow(low, kOvershoot);
  }
  return ridge;
}

}  // namespace scvc
