#include "refine/binary_energy.h"

#include <utility>

#include "refine/min_cut.h"

namespace scvc {
namespace {

constexpr double kUnits = 256;  // of a cut's whole numbers, in one of the energy's
constexpr double kLeastFlip = 0.5 / kUnits;
constexpr float kWeakPair = 0.12F;  // of a node's strongest: weaker ones would only slow the cut

MinCut::Cost inUnits(double value) {
  return static_cast<MinCut::Cost>(std::clamp(kUnits * value, -1e12, 1e12) + std::copysign(0.5, value));
}

// A cut takes only negative terms. So a node's strong negative fit terms are scaled to stand for the sum of all of
// them, which keeps E about right both for one node and for a whole patch.
struct StrongFits {
  StrongFits(const BinaryEnergy::Pair* begin, const BinaryEnergy::Pair* end) {
    for (const auto* pair = begin; pair != end; ++pair) {
      net += pair->value;
      weak = std::min(weak, pair->value);
    }
    net = std::min(net, 0.0F);
    weak *= kWeakPair;
    float strong = 0;
    for (const auto* pair = begin; pair != end; ++pair) strong += pair->value * static_cast<float>(pair->value < weak);
    scale = strong < 0 ? net / strong : 0;
  }

  float kept(float fit) const { return fit < weak ? fit * scale : 0; }

  float net = 0;
  float weak = 0;
  float scale = 0;
};

}  // namespace

BinaryEnergy::BinaryEnergy(int size, std::size_t mostPairs) : pairs_(new Pair[mostPairs + 1]), slot_(size, -1) {
  cost_.reserve(size);
  start_.reserve(size + 1);
  firstBorder_.reserve(size);
}

void BinaryEnergy::addNode(double cost, Pair* fitsEnd, bool repeatsOthers) {
  const int begin = start_.back();
  int end = static_cast<int>(fitsEnd - pairs_.get());
  if (repeatsOthers) {
    end = begin;
    for (const Pair* pair = nextFits(); pair != fitsEnd; ++pair) {
      if (slot_[pair->other] >= begin) {
        pairs_[slot_[pair->other]].value += pair->value;
      } else {
        slot_[pair->other] = end;
        pairs_[end++] = *pair;
      }
    }
  }
  cost_.push_back(cost);
  firstBorder_.push_back(end);
  start_.push_back(end);
}

double BinaryEnergy::at(const std::vector<bool>& x) const {
  double total = 0;
  for (int i = 0; i < countOf(cost_); ++i) {
    if (!x[i]) continue;
    total += cost_[i];
    for (int a = start_[i]; a < start_[i + 1]; ++a) total += x[pairs_[a].other] ? pairs_[a].value / 2 : 0;
  }
  return total;
}

// c xᵢ xⱼ = (c/2) (xᵢ + xⱼ) − (c/2) [xᵢ ≠ xⱼ]
std::vector<bool> BinaryEnergy::cutSubmodularPart(const Context& context) const {
  const int size = countOf(cost_);
  MinCut cut(size);
  std::vector<StrongFits> strong;
  strong.reserve(size);
  std::vector<double> terms(size);  // of the current node with each earlier one
  std::vector<Pair> kept;
  for (int i = 0; i < size; ++i) {
    const StrongFits own = strong.emplace_back(&pairs_[start_[i]], &pairs_[firstBorder_[i]]);
    double cost = cost_[i] + own.net / 2;
    kept.resize(std::max(countOf(kept), start_[i + 1] - start_[i]));
    int count = 0;
    // Few pairs are kept, and at random, so a branch would cost more than the copy.
    for (int a = start_[i]; a < firstBorder_[i]; ++a) {
      const auto [j, fit] = kept[count] = pairs_[a];
      count += static_cast<int>(j < i) & static_cast<int>(fit < std::max(own.weak, strong[std::min(j, i)].weak));
    }
    for (int k = 0; k < count; ++k) {
      const auto [j, fit] = kept[k];
      terms[j] = (own.kept(fit) + strong[j].kept(fit)) / 2;
    }
    for (int a = firstBorder_[i]; a < start_[i + 1]; ++a) {
      const auto [j, border] = kept[count] = pairs_[a];
      cost += border / 2;
      terms[j] += j < i ? border : 0;
      count += static_cast<int>(j < i);
    }
    for (int k = 0; k < count; ++k) {
      const MinCut::Cost capacity = inUnits(-std::exchange(terms[kept[k].other], 0) / 2);
      if (capacity > 0) cut.addEdge(i, kept[k].other, capacity, capacity);
    }
    cut.addCost(i, 1 + inUnits(cost));  // The extra unit lets a tie keep things as they are.
  }
  return cut.solve(context);
}

// Returns E at the x that it leaves.
double BinaryEnergy::flipWhileBetter(std::vector<bool>& x) const {
  std::vector<double> price = cost_;  // of a one over a zero, given the others
  double total = 0;
  const auto spread = [&](int i, double sign) {
    total += sign * price[i];
    for (int a = start_[i]; a < start_[i + 1]; ++a) price[pairs_[a].other] += sign * pairs_[a].value;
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
  return total;
}

std::vector<bool> BinaryEnergy::minimize(const Context& context) const {
  std::vector<bool> x = cutSubmodularPart(context);
  std::vector<bool> cautious(x.size());
  const bool moved = x != cautious;
  const double energy = flipWhileBetter(x);
  return !moved || energy < flipWhileBetter(cautious) - kLeastFlip ? x : cautious;
}

}  // namespace scvc
