#include "moves/binary_energy.h"

#include <utility>

namespace scvc {
namespace {

constexpr double kUnits = 256;  // of a cut's whole numbers, in one of the energy's
constexpr double kLeastFlip = 0.5 / kUnits;

MinCut::Cost inUnits(double value) {
  return static_cast<MinCut::Cost>(std::clamp(kUnits * value, -1e12, 1e12) + std::copysign(0.5, value));
}

}  // namespace

class BinaryEnergy::Prices {
 public:
  Prices(const BinaryEnergy& energy, const std::vector<bool>& x) : energy_(energy), prices_(1 + x.size()) {
    std::copy(energy.cost_.begin(), energy.cost_.end(), prices_.begin() + 1);
    for (int i = 0; i < countOf(x); ++i) {
      if (x[i]) flip(i, 1);
    }
  }

  double of(int node) const { return prices_[1 + node]; }
  double total() const { return total_; }

  void flip(int node, double sign) {
    total_ += sign * of(node);
    energy_.addFits_(node, sign, prices_.data() + 1);
    for (int a = energy_.start_[node]; a < energy_.start_[node + 1]; ++a)
      prices_[1 + energy_.borders_[a].other] += sign * energy_.borders_[a].value;
  }

 private:
  const BinaryEnergy& energy_;
  std::vector<double> prices_;
  double total_ = 0;
};

void BinaryEnergy::reset(int size) {
  cost_.clear();
  start_.assign(1, 0);
  scale_.resize(size);
  terms_.resize(size);
  cut_.reset(size);
}

void BinaryEnergy::beginNode(int mostFits, int mostBorders) {
  start_.push_back(start_.back());
  if (countOf(fits_) < mostFits + mostBorders) fits_.resize(mostFits + mostBorders);
  if (countOf(borders_) < start_.back() + mostBorders) borders_.resize(2 * (start_.back() + mostBorders));
  fitCount_ = 0;
}

// Leaves each sum in the first of its pairs, and 0 in the others.
void BinaryEnergy::joinRepeats() {
  for (int a = 0; a < fitCount_; ++a) terms_[fits_[a].other] += fits_[a].value;
  for (int a = 0; a < fitCount_; ++a) fits_[a].value = std::exchange(terms_[fits_[a].other], 0);
}

// A cut takes only negative terms, as c xᵢ xⱼ = (c/2) (xᵢ + xⱼ) − (c/2) [xᵢ ≠ xⱼ]. So a node's strong negative fit
// terms are scaled to stand for the sum of all of them, which keeps E about right both for one node and for a whole
// patch.
void BinaryEnergy::endNode(double cost, double allFits, bool repeatsOthers) {
  const int i = countOf(cost_);
  cost_.push_back(cost);
  if (repeatsOthers) joinRepeats();
  double strong = 0;
  int count = 0;
  for (int a = 0; a < fitCount_; ++a) {
    const auto [j, fit] = fits_[count] = fits_[a];
    strong += std::min(fit, 0.0);
    count += static_cast<int>(j < i) & static_cast<int>(fit < 0);
  }
  const double net = std::min(allFits, 0.0);
  scale_[i] = strong < 0 ? net / strong : 0;
  cost += net / 2;
  for (int a = 0; a < count; ++a) terms_[fits_[a].other] = fits_[a].value * (scale_[i] + scale_[fits_[a].other]) / 2;
  for (int a = start_[i]; a < start_[i + 1]; ++a) {
    cost += borders_[a].value / 2;
    fits_[count] = borders_[a];
    const int earlier = static_cast<int>(borders_[a].other < i);
    terms_[borders_[a].other] += earlier * borders_[a].value;
    count += earlier;
  }
  for (int a = 0; a < count; ++a)
    cut_.addEdge(i, fits_[a].other, inUnits(-std::exchange(terms_[fits_[a].other], 0) / 2));
  cut_.addCost(i, 1 + inUnits(cost));  // The extra unit lets a tie keep things as they are.
}

double BinaryEnergy::at(const std::vector<bool>& x) const { return Prices(*this, x).total(); }

// Returns E at the x that it leaves.
double BinaryEnergy::flipWhileBetter(std::vector<bool>& x) const {
  Prices prices(*this, x);
  // The bound guards against a cycle of rounding errors.
  for (int pass = 0, flips = 1; pass < 20 && flips > 0; ++pass) {
    flips = 0;
    for (int i = 0; i < countOf(x); ++i) {
      if (!((x[i] ? -prices.of(i) : prices.of(i)) < -kLeastFlip)) continue;
      x[i] = !x[i];
      prices.flip(i, x[i] ? 1 : -1);
      ++flips;
    }
  }
  return prices.total();
}

std::vector<bool> BinaryEnergy::minimize(const Context& context) {
  std::vector<bool> x = cut_.solve(context);
  std::vector<bool> cautious(x.size());
  const bool moved = x != cautious;
  const double energy = flipWhileBetter(x);
  return !moved || energy < flipWhileBetter(cautious) - kLeastFlip ? x : cautious;
}

}  // namespace scvc
