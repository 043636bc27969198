#include "clusters/effect_prior.h"

namespace scvc {
namespace {

// The prior mean of what a block adds to a row, over the residuals' standard deviation. Slopes seldom differ by much.
constexpr double kUsualShare = 0.5;
constexpr double kSlopeShare = 0.1;
constexpr double kHeldAtZero = 1e30;  // as a λ
constexpr double kMostStep = 100;     // in λ
constexpr int kBisections = 40;

}  // namespace

EffectPrior::EffectPrior(const Problem& problem, double variance) {
  const Observations& rows = problem.observed();
  const EffectDesign& design = rows.effects;
  std::vector<double> squares(design.blocks());
  for (int r = 0; r < countOf(rows.weights); ++r) {
    for (int e = 0; e < design.perRow; ++e)
      squares[design.blockOf[design.columnsOf(r)[e]]] += rows.weights[r] * std::pow(design.valuesOf(r)[e], 2);
  }
  for (int b = 0; b < design.blocks(); ++b) {
    const double share = b > 0 && b < design.zoned() ? kSlopeShare : kUsualShare;
    means_.push_back(squares[b] > 0 ? share * std::sqrt(variance * problem.observations() / squares[b]) : 0);
  }
}

EffectPrior EffectPrior::without(int block) const {
  EffectPrior fewer = *this;
  fewer.means_[block] = 0;
  return fewer;
}

std::vector<double> EffectPrior::start(double variance) const {
  std::vector<double> lambda;
  for (const double mean : means_) lambda.push_back(mean > 0 ? variance / (mean * mean) : kHeldAtZero);
  return lambda;
}

std::vector<double> EffectPrior::absent(const Problem& problem) {
  std::vector<double> lambda(problem.observed().effects.blocks(), kHeldAtZero);
  return lambda;
}

double EffectPrior::cost(const Ridge& ridge, double variance) const {
  double total = 0;
  for (int b = 0; b < countOf(means_); ++b) {
    if (means_[b] == 0) continue;
    const double ratio = std::sqrt(variance / ridge.effects[b]) / means_[b];
    total += 2 * (ratio - 1 - std::log(ratio));
  }
  return total;
}

// The score's slope in log τ² is df − ‖u‖²/τ² + τ/mean − 1. With df and u held, it rises with τ, and its root is taken.
std::vector<double> EffectPrior::updated(const Posterior& posterior, const Ridge& ridge, double variance) const {
  std::vector<double> lambda = ridge.effects;
  for (int b = 0; b < countOf(means_); ++b) {
    if (means_[b] == 0) continue;
    const double squares = posterior.fit().effectSquares(b);
    double low = lambda[b] / kMostStep;
    double high = lambda[b] * kMostStep;
    for (int step = 0; step < kBisections; ++step) {
      lambda[b] = low * std::sqrt(high / low);
      const double tau = std::sqrt(variance / lambda[b]);
      (posterior.effectDf(b) + tau / means_[b] > squares / (tau * tau) + 1 ? low : high) = lambda[b];
    }
  }
  return lambda;
}

}  // namespace scvc
