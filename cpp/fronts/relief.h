#pragma once

#include "fronts/profile.h"
#include "kriging/draws.h"
#include "kriging/periods.h"

namespace scvc {

// A term's coefficient, in the user's unit, as a combination of β and γ.
struct Coefficient {
  int term;
  Vector row;
};

// The coefficients at a period's sites, at one time. What the whole map shares at that time is left out.
class Relief {
 public:
  // The kriging must outlive this.
  Relief(const Kriging& kriging, const Chart& chart, Period period, const Context& context);

  const Period& period() const { return period_; }
  const SiteMap& map() const { return map_; }

  // As they were fitted, with equal weights.
  Heights fitted(const Coefficient& coefficient) const;
  // With what each site's rows say beyond that, weighed by how much they can say. These are noisy, but not smoothed.
  Heights observed(const Coefficient& coefficient) const;

  // Some of the sites as new rows, whose links are the coefficient.
  std::shared_ptr<const Targets> targets(const Coefficient& coefficient, const std::vector<int>& sites) const;

 private:
  Places placesAt(const std::vector<int>& sites) const;

  const Kriging& kriging_;
  Period period_;
  SiteMap map_;
  Estimates estimates_;
};

// One for each period.
std::vector<Relief> reliefsOf(const Kriging& kriging, const Chart& chart, const Context& context);

// Joint draws of coefficients over reliefs. They depend on the reliefs, but not on the sites or the other coefficients.
class DrawnReliefs {
 public:
  static constexpr int kCount = 128;  // which fix a standard error to 6%

  struct Part {
    const Relief* relief;
    const Coefficient* coefficient;
    std::vector<int> sites;  // ascending
  };

  DrawnReliefs(const Kriging& kriging, std::vector<Part> parts, const Context& context);

  // Draws × sites.
  Matrix at(int part, const std::vector<int>& sites) const;
  // Draws × the contrast's results.
  Matrix of(int part, const Contrast& contrast) const {
    return dense::outer(at(part, contrast.sites), contrast.weights);
  }

 private:
  std::vector<Part> parts_;
  std::vector<int> starts_{0};
  Matrix draws_;
};

}  // namespace scvc
