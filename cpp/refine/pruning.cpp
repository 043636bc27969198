#include "refine/pruning.h"

#include "refine/descent.h"
#include "refine/tuning.h"

namespace scvc {
namespace {

// In costs of a border. A rough field's step can seem to pay this much until the field is refitted without it.
constexpr double kWidestMargin = 4;

}  // namespace

// With s an edge's share of the sweeps, Σ s counts the edges cut, and Σ s (1 − s) is the sum of their variances.
double pinningCost(const Cuts& cuts, const SearchSettings& settings) {
  const Eigen::ArrayXXd s = cuts.count.array() / cuts.partitions;
  return std::max(0.0, settings.pinnedEdgeCost * s.sum() - settings.waveringCredit * (s * (1 - s)).sum());
}

double pinnedScore(const Trial& trial) {
  const SearchSettings& settings = trial.study().settings;
  Random random;  // the same draws for each trial, so that their scores compare
  return trial.flatScore() + pinningCost(countCuts(trial, settings.countedSweeps, random), settings);
}

// A merge is scored under errors that were fitted with the border in place, which favours keeping it. So doubtful
// borders are merged all the same, and judged once the errors have followed. The weakest go first, or what is gained
// by losing them would hide the loss of a true one.
void prune(Trial& trial) {
  const SearchSettings& settings = trial.study().settings;
  std::optional<double> score;
  for (double costs = 1; costs <= kWidestMargin; costs *= 2) {
    Trial pruned = trial;
    if (!mergeUpTo(pruned, costs * settings.anyBorderCost)) continue;
    adaptErrors(pruned, settings.judgingScoring);
    descend(pruned);
    if (!score) score = pinnedScore(trial);
    if (const double simpler = pinnedScore(pruned); simpler < *score - kRounding) {
      trial = std::move(pruned);
      score = simpler;
    }
  }
}

}  // namespace scvc
