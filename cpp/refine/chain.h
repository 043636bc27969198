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

// Why a search stopped: its proposals had ceased to gain, or it had spent its budget.
enum class Ending { settled, budget };

// Iterated local search: add borders, descend, and keep the result if it is better.
class Chain {
 public:
  // Descends from the start.
  Chain(Trial start, std::uint64_t seed);

  static Chain stayingAt(Trial trial) { return Chain(std::move(trial)); }

  const Trial& best() const { return best_; }
  const std::vector<Step>& trace() const { return trace_; }
  int proposals() const { return proposals_; }
  Ending ending() const { return ending_; }

  // Goes on from a start on more of the data.
  void moveTo(Trial start);

  // Descends again under other priors.
  void reconsider(SharedStudy study);

  // Tries each of these partitions.
  void consider(const std::vector<Partition>& others);
  // Tries the borders of each together with its own.
  void crossWith(const std::vector<Partition>& others);

  // Merges across the borders that gain least, if fields that are fitted again can do as well without them.
  void prune();

  // Tries two proposals at a time, until `patience` in a row gain little or the budget is spent.
  void explore(int patience);

 private:
  using Proposer = std::function<Partition(Trial& copy, int index)>;

  explicit Chain(Trial best) : best_(std::move(best)) {}

  Partition propose(Trial& trial, int turn, Random& random) const;
  bool pursue(Trial& trial, Partition proposal) const;
  void attempt(int count, const Proposer& proposer);
  void settle();
  void note(Trial& trial);

  Trial best_;
  Random random_;
  std::vector<Step> trace_;
  int proposals_ = 0;
  int failures_ = 0;
  double work_ = 0;
  Ending ending_ = Ending::settled;
};

}  // namespace scvc
