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

Trial mergedWithin(Trial trial, double margin) {
  while (trial.assignConnected(applyMerges(trial, findMerges(trial, margin)))) trial.study().context.checkpoint();
  return trial;
}

// The trial takes a variant with fewer clusters, if that is better once the errors have followed.
void tryMerged(Trial& trial, Trial merged) {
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
  Partition tried;
  for (const double margins : {1, 2, 4}) {
    if (trial.borders().empty()) return;
    trial.posterior();  // once, for all the copies
    Trial merged = mergedWithin(trial, margins * trial.study().settings.anyBorderCost);
    if (std::exchange(tried, merged.partition()) != merged.partition()) tryMerged(trial, std::move(merged));
  }
}

void mergeSeams(Trial& trial) {
  const SearchSettings& settings = trial.study().settings;
  const auto departing = [&](int size) {
    Trial other = trial;
    setDepartureSize(other, size);
    tuneSmoothing(other, settings.briefSteps);
    return other;
  };
  if (!trial.borders().empty()) tryMerged(trial, mergedWithin(departing(1), settings.anyBorderCost));
  if (trial.borders().empty()) return;
  Trial bent = departing(trial.problem().basisSize());
  while (mergeOnce(bent)) trial.study().context.checkpoint();
  if (trial.assignConnected(bent.partition())) settleErrors(trial);
}

Trial crossed(Trial trial, const Partition& more) {
  const Partition before = trial.partition();
  if (trial.assign(addBorders(trial, more))) descend(trial);
  if (trial.partition() != before) adaptErrors(trial, trial.study().settings.passingScoring());
  return trial;
}

}  // namespace scvc
