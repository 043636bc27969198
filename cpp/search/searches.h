#pragma once

#include "moves/sampler.h"
#include "search/search.h"
#include "search/support.h"

namespace scvc {

// Where a search ended.
struct Found {
  Partition partition;
  Covariance covariance;
  std::shared_ptr<const Tails> tails;
  double score;
  double price;  // of its borders
  double df;
  int clusters;
  double gain = 0;  // in score, over the best fit without borders

  bool pays() const { return price > 0 && gain > 0; }
};

// Several searches of one map. Those that failed are left out.
struct Searches {
  explicit Searches(const Trial& borderless) : baseline(borderless.flatScore()) {}

  std::vector<Found> found;
  Cuts cuts;  // of them all
  Support support;
  double baseline;  // the best score without borders, from which the gains are measured
  int failed = 0;
  bool agreed = false;

  double meanGain() const;
  // From 0 to 1: the mean of 1 − exp(−(gain / (multiple · price))²), which is 0 for a search that does not pay.
  double clarity(double multiple) const;
  const Found& best() const;
};

// Without a `count`, runs more searches only if the first few differ at the coarsest level. `report` gets the share
// that is done. Throws what the last one threw, if they all fail.
Searches searchRepeatedly(const Level& level, const Leads& leads, std::optional<int> count, Random& seeds,
                          const std::function<void(double)>& report);

}  // namespace scvc
