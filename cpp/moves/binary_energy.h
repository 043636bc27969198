#pragma once

#include <functional>
#include <vector>

#include "moves/min_cut.h"

namespace scvc {

// E(x) = Σ costᵢ xᵢ + Σᵢ<ⱼ (fitᵢⱼ + borderᵢⱼ) xᵢ xⱼ, for x of zeros and ones. No border term is positive, so a minimum
// cut takes those exactly. The fit terms come from a precision matrix, and have either sign. They are many, so the cut
// takes only the strong ones, and none is stored.
class BinaryEnergy {
 public:
  // Adds `sign` times each fit term of a node to the other end's price. Price −1 exists, and is ignored.
  using FitTerms = std::function<void(int node, double sign, double* prices)>;

  explicit BinaryEnergy(FitTerms fits) : addFits_(std::move(fits)) {}

  // Nodes are then given in order, each with its pairs, so every pair is given from both ends. An `other` of −1 is
  // ignored: which those are follows no pattern, so a pair is written first, and kept or not without a branch.
  void reset(int size);
  void beginNode(int mostFits, int mostBorders);
  void addStrongFit(int other, double value) {
    fits_[fitCount_] = {other, value};
    fitCount_ += static_cast<int>(other >= 0);
  }
  void addBorder(int other, double value) {
    borders_[start_.back()] = {other, value};
    start_.back() += static_cast<int>(other >= 0);
  }
  // `allFits` is the sum of the node's fit terms, weak ones too.
  void endNode(double cost, double allFits, bool repeatsOthers);

  double at(const std::vector<bool>& x) const;

  // An x that no single flip improves, and that is no worse than all zeros. Without fit terms it is the minimum.
  std::vector<bool> minimize(const Context& context);

 private:
  struct Pair {
    int other;
    double value;
  };

  // Of a one over a zero at each node, given the others.
  class Prices;

  void joinRepeats();
  double flipWhileBetter(std::vector<bool>& x) const;

  FitTerms addFits_;
  std::vector<double> cost_;
  std::vector<int> start_;  // of each node's borders
  std::vector<Pair> borders_;
  std::vector<Pair> fits_;  // of the present node
  int fitCount_ = 0;
  std::vector<double> scale_;  // by node: of its strong fit terms, in the cut
  std::vector<double> terms_;  // of the present node with each other one; zeros between nodes
  MinCut cut_;
};

}  // namespace scvc
