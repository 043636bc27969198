#pragma once

#include "refine/search.h"
#include "refine/support.h"

namespace scvc {

// The same search from several seeds. Those that failed are left out.
struct Searches {
  explicit Searches(const Study& study) : cuts(study) {}

  std::vector<Found> found;
  Cuts cuts;  // their mean
  Support support;
  int failed = 0;
  bool agreed = false;

  double medianGain() const;
  const Found& best() const;
};

// Without a `count`, adds a few searches at a time until they agree. `report` gets the share that is done.
Searches searchRepeatedly(const Trial& borderless, const Leads& leads, std::optional<int> count, std::uint64_t seed,
                          const std::function<void(double)>& report);

}  // namespace scvc
