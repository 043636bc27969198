#pragma once

#include <algorithm>
#include <cmath>

namespace scvc {

// A count or a number of successes, under its canonical link. A row's response is its *rate*: the count over its
// *size*, which is the exposure or the trials.
class Family {
 public:
  enum Kind { poisson, binomial };

  // Past this the link is held, so that separated data keep finite working responses.
  static constexpr double kMostLink = 30;
  static double held(double link) { return std::clamp(link, -kMostLink, kMostLink); }

  // The normal approximation to a row's likelihood at some η.
  struct Working {
    double response;  // η + (rate − μ) / V(μ)
    double weight;    // size · V(μ) / (1 + ρ · excess)
  };

  explicit Family(Kind kind) : kind_(kind) {}

  double mean(double link) const {
    const double odds = std::exp(held(link));
    return kind_ == poisson ? odds : odds / (1 + odds);
  }

  double link(double mean) const { return std::log(kind_ == poisson ? mean : mean / (1 - mean)); }

  // V(μ), which is also dμ/dη.
  double variance(double mean) const { return kind_ == poisson ? mean : mean * (1 - mean); }

  // An overdispersion of ρ multiplies the variance by 1 + ρ · this: the negative binomial, and the beta-binomial.
  double excess(double mean, double size) const { return kind_ == poisson ? mean * size : std::max(0.0, size - 1); }

  double rateVariance(double mean, double size, double overdispersion) const {
    return variance(mean) * inflation(mean, size, overdispersion) / size;
  }

  // Minus the log likelihood for a size of 1, up to a constant. `mean` is that of the link. Its slope is
  // mean − rate, even where the link is held.
  double loss(double link, double mean, double rate) const {
    const double within = held(link);
    const double cumulant = kind_ == poisson ? mean : within > 0 ? within - std::log(mean) : -std::log(1 - mean);
    return cumulant + mean * (link - within) - rate * link;
  }

  // For a size of 1.
  double deviance(double rate, double mean) const {
    const auto logRatio = [](double a, double b) { return a > 0 ? a * std::log(a / b) : 0; };
    return std::max(2 * (logRatio(rate, mean) + (kind_ == poisson ? mean - rate : logRatio(1 - rate, 1 - mean))), 0.0);
  }

  Working working(double link, double rate, double size, double overdispersion = 0) const {
    const double mu = mean(link);
    return {held(link) + (rate - mu) / variance(mu), size * variance(mu) / inflation(mu, size, overdispersion)};
  }

  // The link of a mean moved towards a row's own rate, as a prior of variance 1 on the link allows. A first step from
  // there cannot overshoot.
  double towardsRate(double mean, double rate, double size) const {
    const double precision = size * variance(mean);
    return link((mean + precision * rate) / (1 + precision));
  }

 private:
  double inflation(double mean, double size, double overdispersion) const {
    return 1 + overdispersion * excess(mean, size);
  }

  Kind kind_;
};

}  // namespace scvc
