#pragma once

#include <memory>
#include <vector>

#include "support/context.h"

namespace scvc {

// E(x) = Σ costᵢ xᵢ + Σᵢ<ⱼ (fitᵢⱼ + borderᵢⱼ) xᵢ xⱼ, for x of zeros and ones. No border term is positive, so a minimum
// cut takes those exactly. The fit terms come from a precision matrix, and have either sign. They only guide the
// search, so single precision is enough.
class BinaryEnergy {
 public:
  struct Pair {
    int other;
    float value;
  };

  // Nodes are added in order, each with all its pairs, so every pair is given from both ends.
  BinaryEnergy(int size, std::size_t mostPairs);

  // The next node's fit terms are written from here, and `addNode` is told where they end.
  Pair* nextFits() { return pairs_.get() + start_.back(); }
  void addNode(double cost, Pair* fitsEnd, bool repeatsOthers);
  void addCost(double cost) { cost_.back() += cost; }
  void addBorder(int other, double value) { pairs_[start_.back()++] = {other, static_cast<float>(value)}; }

  double at(const std::vector<bool>& x) const;

  // An x that no single flip improves, and that is no worse than all zeros. Without fit terms it is the minimum.
  std::vector<bool> minimize(const Context& context) const;

 private:
  std::vector<bool> cutSubmodularPart(const Context& context) const;
  double flipWhileBetter(std::vector<bool>& x) const;

  std::vector<double> cost_;
  std::vector<int> start_{0};
  std::vector<int> firstBorder_;  // A node's fit terms come before its border terms.
  std::unique_ptr<Pair[]> pairs_;
  std::vector<int> slot_;
};

}  // namespace scvc
