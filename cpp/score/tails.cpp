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
    study.context.parallelRanges(problem.rowCount(), kLightRange, [&](int begin, int end, int) {
      for (int r = begin; r < end; ++r) {
        const double scale = least + (1 - steady) * around[problem.siteOf(r)];
        tails.weights[r] = (df + 1) / (df * scale + squares[r]);
        u[r] = tails.weights[r] * scale;
      }
    });
  }
  const auto sumOfLogs = [&](const Vector& values) {
    return study.context.sumOverRanges(countOf(values), kLightRange, [&](int begin, int end) {
      return values.segment(begin, end - begin).array().log().sum();
    });
  };
  tails.cost = df * ((u.array() - 1).sum() - sumOfLogs(u));
  tails.weights *= std::exp(-sumOfLogs(tails.weights) / problem.rowCount());
  return tails;
}

}  // namespace scvc
