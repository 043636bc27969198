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

void setDepartureSize(Trial& trial, int size) {
  Ridge ridge = trial.ridge();
  ridge.departureSize = size;
  if (size != trial.ridge().departureSize) trial.setRidge(std::move(ridge));
}

// Makes every merge that costs less than the margin in `merged`, a variant of the trial. The trial takes the result if
// that is better once the errors have followed.
void tryMerges(Trial& trial, Trial merged, double margin) {
  while (merged.assignConnected(applyMerges(merged, findMerges(merged, margin)))) trial.study().context.checkpoint();
  if (merged.clusters() == trial.clusters()) return;
  setDepartureSize(merged, trial.ridge().departureSize);
  adaptErrors(merged, trial.study().settings.judgingScoring());
  descend(merged);
  takeIfBetter(trial, std::move(merged));
}

}  // namespace

void placeBorders(Trial& trial, int sweeps, double toll) {
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    Partition moved = moveBorders(trial, toll);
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
  for (const double margins : {1, 2, 4}) tryMerges(trial, trial, margins * trial.study().settings.anyBorderCost);
}

void mergeSeams(Trial& trial) {
  Trial levels = trial;
  setDepartureSize(levels, 1);
  tuneSmoothing(levels, trial.study().settings.briefSteps);
  tryMerges(trial, std::move(levels), trial.study().settings.anyBorderCost);
}

Trial crossed(Trial trial, const Partition& more) {
  if (trial.assign(addBorders(trial, more))) descend(trial);
  adaptErrors(trial, trial.study().settings.passingScoring());
  return trial;
}

}  // namespace scvc
