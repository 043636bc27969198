#include "families/glm_response.h"

#include "support/failure.h"

namespace scvc {
namespace {

constexpr double kLeastOverdispersion = 1e-10;
constexpr double kMostOfCounts = 100;      // where a count's deviation is ten times its mean
constexpr double kMostOfSuccesses = 0.99;  // A beta-binomial needs ρ < 1.
constexpr double kLeastSpare = 0.05;       // of the rows, taken to be left for the noise however many the fit has used
constexpr int kHalvings = 24;              // of the logarithm's range, to about six digits

}  // namespace

void GlmResponse::validate(int rows) const {
  require(countOf(rates) == rows && countOf(sizes) == rows && countOf(weights) == rows &&
              allWithin(rates, 0.0, 1e300) && allWithin(sizes, 0.0, 1e300) && allWithin(weights, 0.0, 1e100),
          "a rate, a size and a weight for each row");
}

double GlmResponse::overdispersion(const Vector& links, double df) const {
  validate(countOf(links));
  const auto weight = Eigen::ArrayXd::Map(weights.data(), links.size());
  Eigen::ArrayXd squares(links.size());
  Eigen::ArrayXd excess(links.size());
  for (int r = 0; r < countOf(links); ++r) {
    const double mean = family.mean(links[r]);
    squares[r] = std::pow(rates[r] - mean, 2) / family.rateVariance(mean, sizes[r], 0);
    excess[r] = family.excess(mean, sizes[r]);
  }
  const double spare = 1 - df / static_cast<double>((weight > 0).count());
  if (family.kind() == Family::tweedie)
    return std::max(kLeastOverdispersion, (weight * squares).sum() / weight.sum() / std::max(spare, kLeastSpare)) - 1;

  const auto exceeds = [&](double rho) {
    return (weight * excess / (1 + rho * excess) * (squares / (1 + rho * excess) - spare)).sum() > 0;
  };
  double low = kLeastOverdispersion;
  double high = family.kind() == Family::poisson ? kMostOfCounts : kMostOfSuccesses;
  if (spare <= 0 || !exceeds(low)) return 0;
  for (int halving = 0; halving < kHalvings; ++halving) {
    const double middle = std::sqrt(low * high);
    (exceeds(middle) ? low : high) = middle;
  }
  return low;
}

}  // namespace scvc
