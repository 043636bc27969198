#include "estimator/variation.h"

#include "moves/tuning.h"

namespace scvc {
namespace {

// The other parts are fitted again, since they would take the place of the missing one. They are fitted on a sample of
// a large table, and may then end worse than they began.
double gainOver(const Trial& trial, Trial without, const std::function<void(Trial&)>& tune) {
  const double first = without.flatScore() - trial.flatScore();
  if (first <= 0) return first;
  tune(without);
  return std::min(first, without.flatScore() - trial.flatScore());
}

// Where a term truly is constant, its variation has taken little from the rest, and one round gives that back.
void tuneOnce(Trial& trial) {
  const ScoringEffort effort = trial.study().settings.judgingScoring();
  if (trial.errors().tails) {
    adaptErrors(trial, effort);
  } else {
    tuneFields(trial, effort);
    tuneSmoothing(trial, effort.steps);
  }
}

}  // namespace

Trial withoutVariation(const Trial& trial, int term) {
  Study study = trial.study();
  Ridge ridge = trial.ridge();
  study.blocks.remove(Ridge::blockOf(term, Ridge::kTilt), ridge);
  study.blocks.remove(Ridge::blockOf(term, Ridge::kBend), ridge);
  study.surfaces.mostSmoothing[term] = study.surfaces.leastSmoothing[term] = ridge.smoothing[term];
  Partition partition = trial.partition();
  partition[term].assign(partition[term].size(), 0);
  Covariance covariance = trial.covariance();
  if (covariance.independent()) {
    Trial without = trial;
    without.setStudy(share(std::move(study)), std::move(ridge));
    without.assignConnected(partition);
    return without;
  }
  study.fields->remove(term, covariance);
  Errors errors = Errors::of(study, std::move(covariance), trial.whitening().conditioning(), trial.errors().tails);
  rescale(ridge, study, errors.whitening->scale(), trial.variance());
  return {share(std::move(study)), std::move(partition), std::move(ridge), std::move(errors)};
}

double gainOfBlock(const Trial& trial, int block) {
  Study study = trial.study();
  Ridge ridge = trial.ridge();
  study.blocks.remove(block, ridge);
  Trial without = trial;
  without.setStudy(share(std::move(study)), std::move(ridge));
  return gainOver(trial, std::move(without), [](Trial& tuned) { settleErrors(tuned); });
}

double gainOfTimes(const Trial& trial) {
  const EffectDesign& design = trial.problem().observed().effects;
  Ridge ridge = trial.ridge();
  for (int e = design.zoned(); e < design.placed(); ++e)
    ridge.effects[design.blockOf[design.columnsOf(0)[e]]] = BlockPrior::kHeldAtZero;
  Trial without = trial;
  without.setRidge(std::move(ridge));
  return without.flatScore() - trial.flatScore();
}

std::vector<double> gainsOfVariation(const Trial& trial) {
  std::vector<double> gains(trial.problem().terms());
  trial.study().context.parallelFor(
      countOf(gains), [&](int k, int) { gains[k] = gainOver(trial, withoutVariation(trial, k), tuneOnce); });
  return gains;
}

}  // namespace scvc
