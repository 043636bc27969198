#include "refine/tails.h"

namespace scvc {
namespace {

constexpr int kSitesInTask = 16384;

// By site: the mean over the rows around it, by passes of a mean with the neighbours.
Vector meanAround(const Study& study, const Vector& byRow) {
  const Problem& problem = *study.problem;
  Eigen::Array2Xd sums = Eigen::Array2Xd::Zero(2, problem.sites());  // of the values, and of the rows
  for (int r = 0; r < problem.rowCount(); ++r) sums.col(problem.siteOf(r)) += Eigen::Array2d(byRow[r], 1);
  Eigen::Array2Xd next(2, problem.sites());
  for (int pass = 0; pass < study.settings.driftPasses; ++pass) {
    study.context.parallelRanges(problem.sites(), kSitesInTask, [&](int begin, int end, int) {
      for (int site = begin; site < end; ++site) {
        Eigen::Array2d total = sums.col(site);
        study.graph->forEachNeighbor(site, [&](int other, double) { total += sums.col(other); });
        next.col(site) = total / (1 + study.graph->degree(site));
      }
    });
    sums.swap(next);
  }
  return sums.row(0) / sums.row(1);
}

}  // namespace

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
    const Vector around = meanAround(study, u.cwiseProduct(squares));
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
