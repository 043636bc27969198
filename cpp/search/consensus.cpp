#include "search/consensus.h"

#include "moves/cells.h"
#include "moves/descent.h"
#include "moves/tuning.h"

namespace scvc {
namespace {

// A fit that starts from these errors, or one without fields if that is better. Vecchia's approximation costs a smooth
// trend a little in every row, and a border with no jump would win some of that back. See settleErrors for the goal.
Trial settled(Trial trial, double goal) {
  limitClusters(trial);
  settleErrors(trial, goal);
  if (trial.covariance().independent()) return trial;
  Trial plain = trialUnder(trial.sharedStudy(), trial.partition(), trial.study().withoutFields());
  takeIfBetter(trial, settled(std::move(plain), std::min(goal, trial.flatScore())));
  return trial;
}

}  // namespace

Evidence blend(const Level& level, const Searches& searches) {
  const Cuts& cuts = searches.cuts;
  const Study& study = level.borderless.study();
  const std::vector<int>& pairs = study.graph->pairs();
  Matrix jumps = cuts.jump;
  for (int k = 1; k < jumps.rows(); ++k) {
    if (!cuts.count.row(k).any()) continue;
    const Vector means = study.covariateAround(k);
    for (int e = 0; e < jumps.cols(); ++e) {
      if (cuts.count(k, e) > 0)
        jumps(0, e) += (means[pairs[2 * e]] + means[pairs[2 * e + 1]]) / 2 * cuts.jump(k, e) *
                       std::min(1.0, cuts.count(0, e) / cuts.count(k, e));
    }
  }
  const SearchSettings& settings = study.settings;
  const double plain = searches.clarity(settings.plainGain);
  Evidence evidence{Matrix(jumps.rows(), jumps.cols()), std::move(jumps)};
  study.context.parallelRanges(countOf(evidence.chance), kLightRange, [&](int begin, int end, int) {
    for (int i = begin; i < end; ++i) {
      const double cut = cuts.count(i) / cuts.partitions;
      const double seen = (1 - settings.searchesWeight) * level.evidence.chance(i);
      const double mixed = 1 - std::pow(std::max(0.0, 1 - settings.searchesWeight * cut - seen), settings.supportPower);
      evidence.chance(i) = plain * cut + (1 - plain) * mixed;
      // The scan's jumps are shrunk, so they count only as far as no search cut the edge.
      const double rest = (1 - cut) * (1 - plain) * seen;
      evidence.jump(i) =
          (evidence.jump(i) / cuts.partitions + rest * level.evidence.jump(i)) / std::max(cut + rest, 1e-300);
    }
  });
  return evidence;
}

Partition consensusOf(const Study& study, const Evidence& evidence, const Cuts& cuts) {
  Partition partition = study.borderless();
  study.context.parallelFor(countOf(partition), [&](int k, int) {
    if (!cuts.count.row(k).any()) return;
    const Vector support = k == 0 ? Vector(evidence.chance.colwise().maxCoeff()) : Vector(evidence.chance.row(k));
    partition[k] = contract(*study.graph, support, study.settings.believedSupport);
  });
  return partition;
}

Verdict judge(Trial borderless, const Partition& consensus, const Found& best) {
  const SharedStudy study = borderless.sharedStudy();
  const double margin = study->settings.anyBorderCost;
  const bool lone = consensus == study->borderless();
  // The searches pool each site's times, so where there are times their errors are those of other rows.
  const bool pooled = study->problem->timed();
  Trial trial = settled(
      trialUnder(study, lone ? best.partition : consensus, pooled ? weakenedFields(borderless) : best.covariance,
                 borderless.whitening().conditioning(), pooled ? nullptr : best.tails),
      HUGE_VAL);
  placeBorders(trial, 2);
  descend(trial);
  settleErrors(trial);
  if (Trial more = crossed(trial, best.partition); more.flatScore() < trial.flatScore() - margin)
    trial = std::move(more);
  mergeSeams(trial);
  prune(trial);
  if (trial.borders().empty()) return {};
  const double gain =
      settled(std::move(borderless), trial.flatScore()).flatScore() - trial.flatScore() - (lone ? margin : 0);
  return {gain, gain > 0 ? std::optional(std::move(trial)) : std::nullopt};
}

}  // namespace scvc
