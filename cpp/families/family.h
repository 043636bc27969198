#pragma once

#include <algorithm>
#include <cmath>

namespace scvc {

// A count or a number of successes under its canonical link, or Tweedie's amount under the logarithm. A row's response
// is its *rate*: the count or the amount over its *size*, which is the exposure or the trials.
class Family {
 public:
  enum Kind { poisson, binomial, tweedie };

  // Past this the link is held, so that separated data keep finite working responses.
  static constexpr double kMostLink = 30;
  static double held(double link) { return std::clamp(link, -kMostLink, kMostLink); }

  // The normal approximation to a row's likelihood at some η.
  struct Working {
    double response;  // η + (rate − μ) / μ′, where μ′ = dμ/dη
    double weight;    // mass · μ′² / V(μ) / (1 + ρ · excess)
  };

  // An amount's variance goes as its mean to this power, between 1 and 2.
  explicit Family(Kind kind, double power = 1) : kind_(kind), power_(power) {}

  Kind kind() const { return kind_; }
  double power() const { return power_; }

  // What a rate's information is proportional to.
  double mass(double size) const { return kind_ == tweedie ? std::pow(size, 2 - power_) : size; }

  double mean(double link) const {
    const double odds = std::exp(held(link));
    return kind_ == binomial ? odds / (1 + odds) : odds;
  }

  double link(double mean) const { return std::log(kind_ == binomial ? mean / (1 - mean) : mean); }

  // V(μ). Under a canonical link it is also μ′.
  double variance(double mean) const { return kind_ == tweedie ? std::pow(mean, power_) : slope(mean); }

  // An overdispersion of ρ multiplies the variance by 1 + ρ · this: the negative binomial, and the beta-binomial.
  // For amounts, 1 + ρ is the dispersion φ, which may be any positive number.
  double excess(double mean, double size) const {
    return kind_ == tweedie ? 1 : kind_ == poisson ? mean * size : std::max(0.0, size - 1);
  }

  double rateVariance(double mean, double size, double overdispersion) const {
    return variance(mean) * inflation(mean, size, overdispersion) / mass(size);
  }

  // Minus the log likelihood of a count for a size of 1, up to a constant. `mean` is that of the link. Its slope is
  // mean − rate, even where the link is held.
  double loss(double link, double mean, double rate) const {
    const double within = held(link);
    const double cumulant = kind_ == poisson ? mean : within > 0 ? within - std::log(mean) : -std::log(1 - mean);
    return cumulant + mean * (link - within) - rate * link;
  }

  // For a mass of 1.
  double deviance(double rate, double mean) const {
    if (kind_ == tweedie) {
      const double rise = std::pow(rate, 2 - power_) / ((1 - power_) * (2 - power_));
      return std::max(2 * (rise + std::pow(mean, 1 - power_) * (mean / (2 - power_) - rate / (1 - power_))), 0.0);
    }
    const auto logRatio = [](double a, double b) { return a > 0 ? a * std::log(a / b) : 0; };
    return std::max(2 * (logRatio(rate, mean) + (kind_ == poisson ? mean - rate : logRatio(1 - rate, 1 - mean))), 0.0);
  }

  Working working(double link, double rate, double size, double overdispersion = 0) const {
    const double mu = mean(link);
    return {held(link) + (rate - mu) / slope(mu), information(mu, size) / inflation(mu, size, overdispersion)};
  }

  // The link of a mean moved towards a row's own rate, as a prior of variance 1 on the link allows. A first step from
  // there cannot overshoot.
  double towardsRate(double mean, double rate, double size) const {
    const double precision = information(mean, size);
    return link((mean + precision * rate) / (1 + precision));
  }

 private:
  double slope(double mean) const { return kind_ == binomial ? mean * (1 - mean) : mean; }
  double information(double mean, double size) const {
    return kind_ == tweedie ? mass(size * mean) : size * slope(mean);
  }
  double inflation(double mean, double size, double overdispersion) const {
    return 1 + overdispersion * excess(mean, size);
  }

  Kind kind_;
  double power_;
};

}  // namespace scvc
