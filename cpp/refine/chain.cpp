#include "refine/chain.h"

#include "refine/descent.h"
#include "refine/support.h"

namespace scvc {
namespace {

constexpr int kWidth = 2;  // proposals at a time, whatever the threads

// The jump between two adjacent clusters, in standard errors.
double jumpScore(Trial& trial, const ClusterPair& clusters) {
  const NormalEquations& equations = trial.equations();
  const ClusterPair wanted = std::minmax(clusters.first, clusters.second);
  for (const Border& border : describeBorders(trial, {})) {
    const ClusterPair pair{equations.clusterOf(border.term, border.first),
                           equations.clusterOf(border.term, border.second)};
    if (pair == wanted) return std::abs(border.jump) / border.standardError;
  }
  return 0;
}

}  // namespace

Chain::Chain(Trial start, std::uint64_t seed) : best_(std::move(start)), random_(seed) { settle(); }

void Chain::moveTo(Trial start) {
  best_ = std::move(start);
  trace_.clear();
  work_ = 0;
  settle();
}

void Chain::settle() {
  // Stiff surfaces first: supple ones would bend over the jumps and hide them.
  descend(best_);
  if (!best_.borders().empty()) {
    tuneSmoothing(best_, best_.study().settings.passingSmoothingSteps);
    tuneFields(best_, best_.study().settings.settlingScoring);
    placeBorders(best_, best_.study().settings.laterSweeps);
    descend(best_);
  }
  note(best_);
}

void Chain::reconsider(SharedStudy study) {
  best_.setStudy(std::move(study));
  const double before = best_.score();
  placeBorders(best_, best_.study().settings.laterSweeps);
  descend(best_);
  if (best_.score() < before) tune(best_, 1);
  trace_.clear();  // Earlier scores are no longer comparable.
  note(best_);
}

void Chain::consider(const std::vector<Partition>& others) {
  attempt(countOf(others), [&](Trial&, int i) { return others[i]; });
}

void Chain::crossWith(const std::vector<Partition>& others) {
  for (int first = 0; first < countOf(others); first += kWidth) {
    attempt(std::min(kWidth, countOf(others) - first),
            [&](Trial& copy, int i) { return addBorders(copy, others[first + i]); });
  }
}

void Chain::prune() {
  const SearchSettings& settings = best_.study().settings;
  if (best_.covariance().independent()) return;
  for (int tries = 0; tries < settings.mostPrunings && !best_.borders().empty(); ++tries) {
    const Merge weakest = scoreMerges(best_).front();
    if (weakest.change > settings.doubtfulGain) return;
    const int k = best_.equations().termOf(weakest.clusters.first);
    const bool supple = best_.posterior().penalisedDf(k) > settings.stiffDf * best_.clusters(k);
    const double allowed = supple && jumpScore(best_, weakest.clusters) < settings.clearJump ? settings.bendCost : 0;
    Trial merged = best_;
    merged.assignConnected(applyMerges(best_, {weakest}));
    tuneSmoothing(merged, settings.passingSmoothingSteps);
    tuneFields(merged, settings.settlingScoring);
    descend(merged);
    if (merged.score() > best_.score() + allowed - kRounding) return;
    best_ = std::move(merged);
    note(best_);
  }
}

void Chain::explore(int patience) {
  const SearchSettings& settings = best_.study().settings;
  // Each term needs its turns.
  const int terms = std::max(2, best_.problem().terms());
  patience = patience * (terms + 2) / 4;
  const int most = proposals_ + patience * settings.mostRenewals;
  for (failures_ = 0; failures_ < patience; proposals_ += kWidth) {
    if (proposals_ >= most || work_ >= settings.mostWork) {
      ending_ = Ending::budget;
      return;
    }
    const std::uint64_t seed = random_();
    attempt(kWidth, [&](Trial& copy, int i) {
      Random random(seed + i);
      return propose(copy, proposals_ + i, random);
    });
  }
  ending_ = Ending::settled;
}

// A round shifts each term up and down, at a size that differs from round to round, and then tries the other two moves.
Partition Chain::propose(Trial& trial, int turn, Random& random) const {
  const SearchSettings& settings = trial.study().settings;
  const int p = trial.problem().terms();
  const int round = turn / (2 * p + 2);
  const int step = turn % (2 * p + 2);
  if (step == 2 * p) return shareBorders(trial);
  if (step > 2 * p) return splitAtRandom(trial, random);
  // Large and small sizes take turns, each drawn on a log scale.
  const double share = ((round + step + 1) % 2 + uniform(random)) / 2;
  const double size = settings.leastShift * std::pow(settings.mostShift / settings.leastShift, share);
  return splitByShift(trial, (step / 2 + 1) % p, step % 2 == 0 ? size : -size, random);
}

// Returns whether the proposal led anywhere new.
bool Chain::pursue(Trial& trial, Partition proposal) const {
  if (!trial.assign(std::move(proposal))) return false;
  placeBorders(trial, trial.study().settings.proposalSweeps);
  descend(trial);
  if (trial.score() > best_.score() + trial.study().settings.nearMiss) return true;
  int moved = 0;
  for (int k = 0; k < trial.problem().terms(); ++k) moved += std::abs(trial.clusters(k) - best_.clusters(k));
  if (moved == 0 && trial.score() > best_.score() - trial.study().settings.nearMiss) return true;
  // The parameters still suit the old partition, which may hide a gain.
  tuneSmoothing(trial, 1);
  tuneFields(trial, trial.study().settings.passingScoring);
  if (!improves(trial, best_)) return true;
  placeBorders(trial, 1);
  descend(trial);
  return true;
}

void Chain::attempt(int count, const Proposer& proposer) {
  const Study& study = best_.study();
  std::vector<std::optional<Trial>> trials(count);
  std::vector<double> work(count);
  study.context.parallelFor(count, [&](int i, int) {
    Trial trial = best_;
    survives([&] {
      const bool fresh = pursue(trial, proposer(trial, i));
      work[i] = trial.work() - best_.work();
      if (!fresh) return;
      trial.posterior();
      trials[i] = std::move(trial);
    });
  });
  const double progress = best_.score() - std::max(study.settings.leastProgress,
                                                   study.settings.leastProgressPerRow * best_.problem().observations());
  for (int i = 0; i < count; ++i) {
    work_ += work[i];
    if (!trials[i]) continue;
    note(*trials[i]);
    if (improves(*trials[i], best_)) best_ = std::move(*trials[i]);
  }
  failures_ = best_.score() < progress ? 0 : failures_ + count;
}

void Chain::note(Trial& trial) {
  trace_.push_back({trial.score(), trial.posterior().df(), countOf(trial.fit().unknowns())});
}

}  // namespace scvc
