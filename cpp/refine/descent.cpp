#include "refine/descent.h"

#include "refine/moves.h"

namespace scvc {
namespace {

bool crowded(const Trial& trial) {
  for (int k = 0; k < trial.problem().terms(); ++k) {
    if (trial.clusters(k) > trial.rules().mostClusters) return true;
  }
  return false;
}

void settleBorders(Trial& trial, int sweeps) {
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    const double before = trial.score();
    const double worthwhile = 1 + 0.1 * static_cast<double>(trial.borders().size());
    if (!trial.assign(moveBorders(trial)) || trial.score() > before - worthwhile) return;
  }
}

// Merges that pay one by one may not pay together, as when either of two terms could explain a jump.
bool mergeOnce(Trial& trial) {
  for (std::vector<Merge> merges = findMerges(trial); !merges.empty(); merges.resize(merges.size() / 2)) {
    double promised = 0;
    for (const Merge& merge : merges) promised += merge.change;
    Trial merged = trial;
    merged.assign(applyMerges(trial, merges));
    if (merges.size() == 1 || merged.score() - trial.score() < promised + std::abs(promised) / 2) {
      trial = std::move(merged);
      return true;
    }
    trial.takeWork();
    trial.addWork(merged.takeWork());
  }
  return false;
}

}  // namespace

void descend(Trial& trial) {
  // Borders move first, so that a new cluster finds its place before it is judged.
  settleBorders(trial, 6);
  // Moving them can cut off new clusters, so the last rounds only merge.
  for (int round = 0; mergeOnce(trial); ++round) settleBorders(trial, round < 12 && !crowded(trial) ? 2 : 0);
}

void retune(Trial& trial, int steps) {
  for (int step = 0; step < steps; ++step) {
    const double before = trial.score();
    trial.retune();
    if (std::abs(trial.score() - before) < 0.3) break;
  }
}

double noiseInflation(const Trial& trial) {
  const Problem& problem = trial.problem();
  Vector z = trial.pulls(0);
  for (int site = 0; site < problem.sites(); ++site) {
    const double norm = problem.rows(site).row(0).norm();
    z[site] = norm > 0 ? z[site] / norm / std::sqrt(trial.variance()) : 0;
  }
  const double squares = z.squaredNorm();
  if (squares < 1e-3 * problem.sites()) return 1;
  double neighborProducts = 0;
  const std::vector<int>& pairs = trial.rules().graph.pairs();
  for (std::size_t e = 0; e < pairs.size(); e += 2) neighborProducts += 2 * z[pairs[e]] * z[pairs[e + 1]];
  // The variance of a sum over a patch, and the kurtosis, each over a little more than well-behaved residuals show.
  const double patch = (1 + neighborProducts / squares) / 0.95;
  const double tails = problem.sites() * z.array().square().square().sum() / (squares * squares) / 3.4;
  return std::min(4.5, std::max(1.0, patch * std::abs(patch)) * std::max(1.0, tails));
}

}  // namespace scvc
