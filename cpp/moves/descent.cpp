#include "moves/descent.h"

#include "moves/cells.h"
#include "moves/tuning.h"

namespace scvc {
namespace {

bool crowded(const Trial& trial) {
  for (int k = 0; k < trial.problem().terms(); ++k) {
    if (trial.clusters(k) > trial.study().partitions.mostClusters) return true;
  }
  return false;
}

// Merges that pay one by one may not pay together, as when either of two terms could explain a jump.
bool mergeOnce(Trial& trial) {
  for (std::vector<Merge> merges = findMerges(trial); !merges.empty(); merges.resize(merges.size() / 2)) {
    double promised = 0;
    for (const Merge& merge : merges) promised += merge.change;
    Trial merged = trial;
    merged.assignConnected(applyMerges(trial, merges));
    const bool demanded = merges.size() == 1 && crowded(trial);
    const double change = merged.score() - trial.score();
    if (demanded || change < (merges.size() == 1 ? 0 : promised + std::abs(promised) / 2)) {
      trial = std::move(merged);
      return true;
    }
  }
  return false;
}

double placingCost(const Trial& trial) {
  const SearchSettings& settings = trial.study().settings;
  return trial.score() + (settings.moveEdgeCost - settings.noiseEdgeCost) * trial.borderWeight();
}

// Makes every merge that costs less than this. Returns whether there was one.
bool mergeUpTo(Trial& trial, double margin) {
  bool merged = false;
  for (; trial.assignConnected(applyMerges(trial, findMerges(trial, margin))); merged = true)
    trial.study().context.checkpoint();
  return merged;
}

}  // namespace

void placeBorders(Trial& trial, int sweeps) {
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    Partition moved = moveBorders(trial);
    if (moved == trial.partition()) return;
    Trial next = trial;
    next.assign(std::move(moved));
    const double gain = placingCost(trial) - placingCost(next);
    if (gain < kRounding || (crowded(next) && !crowded(trial))) return;
    trial = std::move(next);
    if (gain < trial.study().settings.noiseEdgeCost * countOf(trial.borders())) return;
  }
}

void limitClusters(Trial& trial) {
  while (crowded(trial) && mergeOnce(trial)) trial.study().context.checkpoint();
}

// Within the limit on clusters every step lowers the placing cost, so this ends.
void descend(Trial& trial) {
  placeBorders(trial, 1);
  limitClusters(trial);
  while (mergeOnce(trial)) {
    while (mergeOnce(trial)) trial.study().context.checkpoint();
    placeBorders(trial, 1);
  }
}

// A merge is scored under errors that were fitted with the border in place, which favours keeping it. The weakest
// borders go first, or what is gained by losing them would hide the loss of a true one.
void prune(Trial& trial) {
  const SearchSettings& settings = trial.study().settings;
  for (const double margins : {1, 2, 4}) {
    Trial pruned = trial;
    if (!mergeUpTo(pruned, margins * settings.anyBorderCost)) continue;
    adaptErrors(pruned, settings.judgingScoring);
    descend(pruned);
    takeIfBetter(trial, std::move(pruned));
  }
}

Trial crossed(Trial trial, const Partition& more) {
  if (trial.assign(addBorders(trial, more))) descend(trial);
  adaptErrors(trial, trial.study().settings.passingScoring);
  return trial;
}

}  // namespace scvc
