#include "refine/chain.h"

#include "refine/descent.h"

namespace scvc {
namespace {

// By more than rounding, so that the search takes the same path in any units.
bool improves(const Trial& trial, const Trial& on) { return trial.score() < on.score() - 1e-3; }

Partition propose(const Trial& trial, int turn, Random& random) {
  if (turn % 2 == 0) return splitByResiduals(trial, random);
  return turn % 4 == 1 ? shareBorders(trial) : splitAtRandom(trial, random);
}

}  // namespace

Chain::Chain(Trial start, std::uint64_t seed) : best_(std::move(start)), random_(seed) {
  // Stiff surfaces first: supple ones would bend over the jumps and hide them.
  descend(best_);
  retune(best_, 3);
  descend(best_);
  note(best_);
}

bool Chain::beats(const Chain& other) const { return improves(best_, other.best_); }

void Chain::reconsider() {
  best_.reconsider();
  descend(best_);
  retune(best_, 2);
  trace_.clear();  // Earlier scores are no longer comparable.
  note(best_);
}

void Chain::crossWith(const Chain& other) { judge({attempt(addBorders(best_, other.best_.partition()))}); }

void Chain::explore(int width, int patience, double budget, const std::function<void(double)>& report) {
  work_ = 0;
  for (failures_ = 0; failures_ < patience && work_ < budget; turn_ += width) {
    std::vector<Random> generators;
    generators.reserve(width);
    for (int i = 0; i < width; ++i) generators.emplace_back(random_());
    std::vector<std::optional<Trial>> trials(width);
    best_.rules().context.parallelFor(
        width, [&](int i, int) { trials[i] = attempt(propose(best_, turn_ + i, generators[i])); });
    judge(std::move(trials));
    report(std::min(1.0, std::max(work_ / budget, static_cast<double>(failures_) / patience)));
  }
}

std::optional<Trial> Chain::attempt(Partition proposal) const {
  constexpr double kNearMiss = 30;
  Trial trial = best_;
  trial.takeWork();
  try {
    if (!trial.assign(std::move(proposal))) return {};
    descend(trial);
    // ϱ still suits the old partition, which may hide a gain.
    if (trial.score() < best_.score() + kNearMiss && trial.partition() != best_.partition()) retune(trial, 1);
  } catch (const Failure& failure) {
    // A singular proposal never ends the search.
    if (failure.kind() != Failure::Kind::numerical) throw;
    return {};
  }
  return trial;
}

void Chain::judge(std::vector<std::optional<Trial>> trials) {
  const double worthwhile = best_.score() - std::max(3.0, 0.002 * best_.problem().observations());
  for (std::optional<Trial>& trial : trials) {
    ++failures_;
    if (!trial) continue;
    work_ += trial->takeWork();
    note(*trial);
    if (improves(*trial, best_)) best_ = std::move(*trial);
  }
  if (best_.score() < worthwhile) failures_ = 0;
}

void Chain::note(const Trial& trial) {
  int clusters = 0;
  for (int k = 0; k < trial.problem().terms(); ++k) clusters += trial.clusters(k);
  trace_.push_back({trial.score(), trial.posterior().df(), clusters});
}

}  // namespace scvc
