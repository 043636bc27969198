#include "search/consensus.h"

#include "moves/cells.h"
#include "moves/descent.h"
#include "moves/tuning.h"

namespace scvc {
namespace {

// With these fields or with none, whichever is better. Vecchia's approximation costs a smooth trend a little in every
// row, and a border with no jump would win some of that back.
Trial settledOn(const SharedStudy& study, const Partition& partition, const Covariance& fields,
                const std::shared_ptr<const Conditioning>& conditioning) {
  const auto under = [&](const Covariance& covariance) {
    Trial trial = trialUnder(study, partition, covariance, conditioning);
    limitClusters(trial);
    settleErrors(trial);
    return trial;
  };
  Trial trial = under(study->withoutFields());
  if (!fields.independent()) takeIfBetter(trial, under(fields));
  return trial;
}

Trial withBorders(Trial trial, const Partition& best) {
  placeBorders(trial, 2);
  descend(trial);
  settleErrors(trial);
  Trial more = crossed(trial, best);
  if (more.flatScore() < trial.flatScore() - trial.study().settings.anyBorderCost) trial = std::move(more);
  prune(trial);
  return trial;
}

}  // namespace

Evidence blend(const Level& level, const Searches& searches) {
  const Cuts& cuts = searches.cuts;
  const Study& study = level.borderless.study();
  const std::vector<int>& pairs = study.graph->pairs();
  Eigen::ArrayXXd jumps = cuts.jump;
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
  const Eigen::ArrayXXd cut = cuts.count / cuts.partitions;
  const Eigen::ArrayXXd seen = (1 - settings.searchesWeight) * level.evidence.chance;
  const Eigen::ArrayXXd mixed = 1 - (1 - settings.searchesWeight * cut - seen).max(0).pow(settings.supportPower);
  const double plain = searches.clarity(settings.plainGain);
  // The scan's jumps are shrunk, so they count only as far as no search cut the edge.
  const Eigen::ArrayXXd rest = (1 - cut) * (1 - plain) * seen;
  return {plain * cut + (1 - plain) * mixed,
          (jumps / cuts.partitions + rest * level.evidence.jump.array()) / (cut + rest).max(1e-300)};
}

Partition consensusOf(const Study& study, const Evidence& evidence, const Cuts& cuts) {
  std::vector<int> terms;
  for (int k = 0; k < study.problem->terms(); ++k) {
    if (cuts.count.row(k).any()) terms.push_back(k);
  }
  return inTerms(study, terms,
                 contract(*study.graph, evidence.chance.colwise().maxCoeff(), study.settings.believedSupport));
}

Verdict judge(const SharedStudy& study, const Partition& consensus, const Partition& best, const Trial& borderless) {
  const auto conditioning = borderless.whitening().conditioning();
  const bool lone = consensus == study->borderless();
  std::array<std::optional<Trial>, 2> trials;
  study->context.parallelFor(2, [&](int plain, int) {
    trials[plain] =
        plain == 1
            ? settledOn(study, study->borderless(), borderless.covariance(), conditioning)
            : withBorders(settledOn(study, lone ? best : consensus, weakenedFields(borderless), conditioning), best);
  });
  const double margin = lone ? study->settings.anyBorderCost : 0;
  const double gain = trials[0]->borders().empty() ? 0 : trials[1]->flatScore() - trials[0]->flatScore() - margin;
  return {gain, gain > 0 ? std::move(trials[0]) : std::nullopt};
}

}  // namespace scvc
