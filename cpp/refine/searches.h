#pragma once

#include "refine/search.h"
#include "refine/support.h"

namespace scvc {

// The same search from several seeds. Those that failed are left out.
struct Searches {
  explicit Searches(const Trial& borderless) : cuts(borderless.study()), baseline(borderless.flatScore()) {}

  std::vector<Found> found;
  Cuts cuts;  // their mean
  Support support;
  double baseline;  // the best score without borders, from which the gains are measured
  int failed = 0;
  bool agreed = false;

  void add(Outcome outcome);
  double medianGain() const;
  const Found& best() const;
};

// Without a `count`, adds a few searches at a time until they agree. `report` gets the share that is done.
Searches searchRepeatedly(const Trial& borderless, const Leads& leads, std::optional<int> count, std::uint64_t seed,
                          const std::function<void(double)>& report);

}  // namespace scvc
