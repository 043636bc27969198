#pragma once

#include <vector>

#include "support/context.h"

namespace scvc {

// E(x) = Σ costᵢ xᵢ + Σᵢ<ⱼ (fitᵢⱼ + borderᵢⱼ) xᵢ xⱼ, for x of zeros and ones. No border term is positive, so a minimum
// cut takes those exactly. The fit terms come from a precision matrix, and have either sign.
class BinaryEnergy {
 public:
  explicit BinaryEnergy(int size) : slot_(size, -1) {}

  // Nodes are added in order, each with all its pairs, so every pair is given from both ends.
  void addNode();
  void addCost(double cost) { cost_.back() += cost; }
  void addFit(int other, double value) { pairWith(other).fit += value; }
  void addBorder(int other, double value) { pairWith(other).border += value; }

  double at(const std::vector<bool>& x) const;

  // An x that no single flip improves, and that is no worse than all zeros. Without fit terms it is the minimum.
  std::vector<bool> minimize(const Context& context) const;

  std::size_t pairs() const { return pairs_.size(); }

 private:
  struct Pair {
    int other;
    double fit;
    double border;
  };

  Pair& pairWith(int other) {
    if (slot_[other] < start_[cost_.size() - 1]) {
      slot_[other] = start_.back()++;
      pairs_.push_back({other, 0, 0});
    }
    return pairs_[slot_[other]];
  }

  std::vector<bool> cutSubmodularPart(const Context& context) const;
  void flipWhileBetter(std::vector<bool>& x) const;

  std::vector<double> cost_;
  std::vector<int> start_{0};
  std::vector<Pair> pairs_;
  std::vector<int> slot_;
};

}  // namespace scvc
