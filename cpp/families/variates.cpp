#include "families/variates.h"

namespace scvc {
namespace {

constexpr double kMostCountedMean = 1e12;  // Beyond it, a count's own noise is under a millionth of it.
constexpr double kLeastMixing = 1e-12;

double gammaVariate(double shape, std::mt19937_64& random) {
  return shape > 0 ? std::gamma_distribution<double>(shape)(random) : 0;
}

double poissonVariate(double mean, std::mt19937_64& random) {
  if (mean <= 0 || mean > kMostCountedMean) return mean;
  return static_cast<double>(std::poisson_distribution<long long>(mean)(random));
}

}  // namespace

double drawRate(const Family& family, double mean, double size, double overdispersion, std::mt19937_64& random) {
  if (!(size > 0 && mean > 0)) return mean;
  const bool mixed = overdispersion > kLeastMixing;
  if (family.kind() == Family::poisson) {
    const double factor = mixed ? overdispersion * gammaVariate(1 / overdispersion, random) : 1;
    return poissonVariate(mean * size * factor, random) / size;
  }
  if (family.kind() == Family::tweedie) {
    const double power = family.power();
    const double events = std::pow(mean * size, 2 - power) / ((1 + overdispersion) * (2 - power));
    const double shape = (2 - power) / (power - 1);
    return mean * gammaVariate(poissonVariate(events, random) * shape, random) / (events * shape);
  }
  double chance = mean;
  if (mixed && size > 1) {
    const double total = std::max(1 / overdispersion - 1, 0.0);
    const double successes = gammaVariate(mean * total, random);
    const double all = successes + gammaVariate((1 - mean) * total, random);
    // Both underflow where all trials go the same way.
    chance = all > 0 ? successes / all : std::bernoulli_distribution(mean)(random) ? 1 : 0;
  }
  const long long trials = std::llround(std::clamp(size, 1.0, kMostCountedMean));
  return static_cast<double>(std::binomial_distribution<long long>(trials, chance)(random)) /
         static_cast<double>(trials);
}

}  // namespace scvc
