#include "score/tails.h"

namespace scvc {

Tails fitTails(const Study& study, const Vector& squares) {
  const Problem& problem = *study.problem;
  Tails tails{Vector::Ones(problem.rowCount())};
  // The share of the variance that a family of counts fixes neither drifts nor has heavy tails. For 0/1 that is all.
  const double steady = std::max(study.settings.steadyShare, study.leastNoise);
  if (steady >= 1) return tails;
  const double df = study.settings.tailDf / (1 - steady);
  const double rounding = 1e-12 * problem.meanSquare(problem.width() - 1) + 1e-100;
  const double least = steady * squares.mean() + rounding;
  Vector u = tails.weights;
  // Two steps of EM: the second keeps one wild row from raising the scale of all around it.
  for (int step = 0; step < 2; ++step) {
    const Vector around = study.meanAround(u.cwiseProduct(squares));
    for (int r = 0; r < problem.rowCount(); ++r) {
      const double scale = least + (1 - steady) * around[problem.siteOf(r)];
      u[r] = (df + 1) / (df + squares[r] / scale);
      tails.weights[r] = u[r] / scale;
    }
  }
  tails.cost = df * (u.array() - 1 - u.array().log()).sum();
  tails.weights /= std::exp(tails.weights.array().log().mean());
  return tails;
}

}  // namespace scvc
