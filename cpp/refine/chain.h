#pragma once

#include <functional>
#include <optional>

#include "refine/moves.h"

namespace scvc {

// One partition that the search scored.
struct Step {
  double score;
  double df;
  int clusters;
};

// Iterated local search: add borders, descend, and keep the result if it is better.
class Chain {
 public:
  // Descends from the start.
  Chain(Trial start, std::uint64_t seed);

  const Trial& best() const { return best_; }
  const std::vector<Step>& trace() const { return trace_; }
  bool beats(const Chain& other) const;

  // Descends again, after the rules have changed.
  void reconsider();

  // Tries the other's borders together with its own.
  void crossWith(const Chain& other);

  // Tries `width` proposals at a time, until `patience` in a row gain little or the budget of work is spent.
  void explore(int width, int patience, double budget, const std::function<void(double)>& report);

 private:
  std::optional<Trial> attempt(Partition proposal) const;
  void judge(std::vector<std::optional<Trial>> trials);
  void note(const Trial& trial);

  Trial best_;
  Random random_;
  std::vector<Step> trace_;
  int turn_ = 0;
  int failures_ = 0;
  double work_ = 0;
};

}  // namespace scvc
