#include "refine/binary_energy.h"

#include "refine/min_cut.h"

namespace scvc {
namespace {

constexpr double kUnits = 256;  // of a cut's whole numbers, in one of the energy's
constexpr double kLeastFlip = 0.5 / kUnits;
constexpr double kWeakPair = 0.12;  // of a node's strongest: weaker ones would only slow the cut

MinCut::Cost inUnits(double value) { return std::llround(std::clamp(kUnits * value, -1e12, 1e12)); }

}  // namespace

void BinaryEnergy::addNode() {
  cost_.push_back(0);
  start_.push_back(start_.back());
}

double BinaryEnergy::at(const std::vector<bool>& x) const {
  double total = 0;
  for (int i = 0; i < countOf(cost_); ++i) {
    if (!x[i]) continue;
    total += cost_[i];
    for (int a = start_[i]; a < start_[i + 1]; ++a)
      total += x[pairs_[a].other] ? (pairs_[a].fit + pairs_[a].border) / 2 : 0;
  }
  return total;
}

// A cut takes only negative terms. So a node's strong negative fit terms are scaled to stand for the sum of all of
// them, which keeps E about right both for one node and for a whole patch.
std::vector<bool> BinaryEnergy::cutSubmodularPart(const Context& context) const {
  const int size = countOf(cost_);
  std::vector<double> net(size);
  std::vector<double> weak(size);
  std::vector<double> scale(size);
  for (int i = 0; i < size; ++i) {
    for (int a = start_[i]; a < start_[i + 1]; ++a) {
      net[i] += pairs_[a].fit;
      weak[i] = std::min(weak[i], kWeakPair * pairs_[a].fit);
    }
    double strong = 0;
    for (int a = start_[i]; a < start_[i + 1]; ++a) strong += pairs_[a].fit < weak[i] ? pairs_[a].fit : 0;
    scale[i] = net[i] < 0 && strong < 0 ? net[i] / strong : 0;
  }
  // c xᵢ xⱼ = (c/2) (xᵢ + xⱼ) − (c/2) [xᵢ ≠ xⱼ]
  MinCut cut(size);
  for (int i = 0; i < size; ++i) {
    double cost = cost_[i] + std::min(net[i], 0.0) / 2;
    for (int a = start_[i]; a < start_[i + 1]; ++a) {
      const auto& [j, fit, border] = pairs_[a];
      cost += border / 2;
      if (j > i) continue;
      const double kept = fit * ((fit < weak[i] ? scale[i] : 0) + (fit < weak[j] ? scale[j] : 0)) / 2;
      const MinCut::Cost capacity = inUnits(-(kept + border) / 2);
      if (capacity > 0) cut.addEdge(i, j, capacity, capacity);
    }
    cut.addCost(i, 1 + inUnits(cost));  // The extra unit lets a tie keep things as they are.
  }
  return cut.solve(context);
}

void BinaryEnergy::flipWhileBetter(std::vector<bool>& x) const {
  std::vector<double> price = cost_;  // of a one over a zero, given the others
  const auto spread = [&](int i, double sign) {
    for (int a = start_[i]; a < start_[i + 1]; ++a) price[pairs_[a].other] += sign * (pairs_[a].fit + pairs_[a].border);
  };
  for (int i = 0; i < countOf(x); ++i) {
    if (x[i]) spread(i, 1);
  }
  // The bound guards against a cycle of rounding errors.
  for (int pass = 0, flips = 1; pass < 20 && flips > 0; ++pass) {
    flips = 0;
    for (int i = 0; i < countOf(x); ++i) {
      if (!((x[i] ? -price[i] : price[i]) < -kLeastFlip)) continue;
      x[i] = !x[i];
      spread(i, x[i] ? 1 : -1);
      ++flips;
    }
  }
}

std::vector<bool> BinaryEnergy::minimize(const Context& context) const {
  std::vector<bool> x = cutSubmodularPart(context);
  flipWhileBetter(x);
  std::vector<bool> cautious(x.size());
  flipWhileBetter(cautious);
  return at(x) < at(cautious) - kLeastFlip ? x : cautious;
}

}  // namespace scvc
