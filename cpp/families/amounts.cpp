#include "families/amounts.h"

#include <array>
#include <utility>

#include "support/failure.h"
#include "support/matrix.h"
#include "support/sample.h"

namespace scvc {
namespace {

// Nearer to 1 the law is a comb of spikes, and nearer to 2 it has no zeros.
constexpr double kLeastPower = 1.05;
constexpr double kMostPower = 1.95;
constexpr double kLeastLogDispersion = -20;  // for amounts that are fitted exactly
constexpr int kNarrowings = 12;              // of that range, to 0.003
constexpr int kMostSampledRows = 4000;       // which fix the power to about 0.01
constexpr int kMostSummedEvents = 60;        // Past this, Laplace's method sums the series to 10⁻³.
constexpr double kNegligibleTerm = 20;       // below the greatest, as a logarithm
constexpr double kMostLinkVariance = 9;      // A link that is less sure than this is far from normal.
constexpr double kLogTwoPi = 1.8378770664093453;

// By Stirling's series, since std::lgamma writes to a global.
double logGamma(double x) {
  double product = 1;
  for (; x < 8; ++x) product *= x;
  return (x - 0.5) * std::log(x) - x + kLogTwoPi / 2 + (1 - 1 / (30 * x * x)) / (12 * x) - std::log(product);
}

struct Amount {
  double value;
  UncertainLink link;  // with the size in it
  double weight;
};

// The expectations of y μ^(1−p) and of μ^(2−p).
std::pair<double, double> expectedParts(const Amount& amount, double power) {
  const auto moment = [&](double order) {
    return std::exp(order * (amount.link.mean + order * amount.link.variance / 2));
  };
  return {amount.value * moment(1 - power), moment(2 - power)};
}

Amount amountOf(UncertainLink link, double rate, double size, double weight) {
  return {size * rate, {Family::held(link.mean) + std::log(size), std::min(link.variance, kMostLinkVariance)}, weight};
}

// An amount y is the sum of a Poisson number j of gamma variables of shape α = (2 − p) / (p − 1). Its log density is
//
//   −(y μ^(1−p) / (p − 1) + μ^(2−p) / (2 − p)) / φ + log Σⱼ exp(jz) / (j! Γ(jα)) − log y,
//
// with z = α log(y / (p − 1)) − (1 + α) log φ − log(2 − p), and without the series at y = 0 (Dunn and Smyth, 2005).
class PowerProfile {
 public:
  PowerProfile(const std::vector<Amount>& amounts, double power) : shape_((2 - power) / (power - 1)) {
    for (int j = 1; j < countOf(denominators_); ++j) denominators_[j] = logGamma(j + 1) + logGamma(j * shape_);
    for (const Amount& amount : amounts) {
      const auto [y, link, weight] = amount;
      const auto [seen, expected] = expectedParts(amount, power);
      exponent_ += weight * (seen / (power - 1) + expected / (2 - power));
      if (y > 0) positive_.push_back({shape_ * std::log(y / (power - 1)) - std::log(2 - power), weight});
    }
  }

  // The greatest log likelihood, by Newton's method from this log φ, which it moves.
  double maximize(double& logDispersion) const {
    for (int step = 0;; ++step) {
      const double exponent = exponent_ * std::exp(-logDispersion);
      Series sum{};
      for (const auto& [z, weight] : positive_) {
        const Series one = seriesAt(z - (1 + shape_) * logDispersion);
        sum = {sum.log + weight * one.log, sum.mean + weight * one.mean, sum.variance + weight * one.variance};
      }
      const double slope = exponent - (1 + shape_) * sum.mean;
      const double curvature = std::max(exponent - std::pow(1 + shape_, 2) * sum.variance, std::abs(slope));
      const double promised = slope * slope / curvature / 2;
      if (!(promised > 0.01) || step == 50) return sum.log - exponent + (curvature > 0 ? promised : 0);
      logDispersion = std::max(logDispersion + slope / curvature, kLeastLogDispersion);
    }
  }

 private:
  // The logarithm of the sum, and the moments of j.
  struct Series {
    double log, mean, variance;
  };

  Series seriesAt(double z) const {
    const double peak = std::exp((z - shape_ * std::log(shape_)) / (1 + shape_));
    if (peak > kMostSummedEvents) {
      const double variance = peak / (1 + shape_);
      return {peak * (1 + shape_) + (std::log(shape_ * variance) - kLogTwoPi) / 2, peak + 0.5 / (1 + shape_), variance};
    }
    const int middle = std::max(1, static_cast<int>(peak));
    const double greatest = middle * z - denominators_[middle];
    std::array<double, 3> sums{};
    for (const int direction : {1, -1}) {
      for (int j = direction > 0 ? middle : middle - 1; j >= 1 && j < countOf(denominators_); j += direction) {
        const double log = j * z - denominators_[j] - greatest;
        if (log < -kNegligibleTerm) break;
        const double term = std::exp(log);
        sums = {sums[0] + term, sums[1] + j * term, sums[2] + j * j * term};
      }
    }
    return {greatest + std::log(sums[0]), sums[1] / sums[0], sums[2] / sums[0] - std::pow(sums[1] / sums[0], 2)};
  }

  double shape_;
  std::array<double, std::size_t{2} * kMostSummedEvents> denominators_{};
  double exponent_ = 0;
  std::vector<std::array<double, 2>> positive_;  // z at φ = 1, and the weight
};

}  // namespace

Family::Working workingAmount(double power, UncertainLink link, double rate, double size) {
  const auto [seen, expected] = expectedParts(amountOf(link, rate, size, 1), power);
  const double curvature = (power - 1) * seen + (2 - power) * expected;
  return {Family::held(link.mean) + (seen - expected) / curvature, curvature};
}

// By the golden section.
AmountLaw likeliestLaw(const GlmResponse& amounts, const std::vector<UncertainLink>& links) {
  const auto& [family, rates, sizes, weights] = amounts;
  amounts.validate(countOf(links));
  const double share = 1.0 * kMostSampledRows / countOf(links);
  constexpr double kGolden = 0.6180339887498949;
  std::vector<Amount> sample;
  for (int r = 0; r < countOf(links); ++r) {
    if (weights[r] > 0 && isSampled(r, share)) sample.push_back(amountOf(links[r], rates[r], sizes[r], weights[r]));
  }
  if (std::none_of(sample.begin(), sample.end(), [](const Amount& each) { return each.value > 0; }))
    return {family.power(), 1};
  double logDispersion = 0;
  const auto at = [&](double power) { return std::pair(PowerProfile(sample, power).maximize(logDispersion), power); };
  // `from` and `to` are the ends of the range, in either order.
  double from = kLeastPower;
  double to = kMostPower;
  auto best = at(to + kGolden * (from - to));
  for (int step = 0; step < kNarrowings; ++step) {
    const auto other = at(from + kGolden * (to - from));
    if (other.first > best.first) {
      from = std::exchange(best, other).second;
    } else {
      to = std::exchange(from, other.second);
    }
  }
  at(best.second);
  return {best.second, std::exp(logDispersion)};
}

}  // namespace scvc
