#pragma once

#include <functional>

#include "kriging/kriging.h"
#include "refine/trial.h"

namespace scvc {

// A trial as the only fit of its group.
KrigedFits krigedAlone(const Trial& trial);

struct Resampling {
  std::vector<Partition> partitions;
  double borderedShare = 1;  // of the average with the borderless fit that predicted the omitted sites best
};

// Searches again and again from one cluster a term, each time without a part of the sites. They never see the borders
// of `found`. Without a `count`, it stops once more searches would change little.
Resampling resample(const Trial& found, const Trial& borderless, std::optional<int> count, std::uint64_t seed,
                    const std::function<void(double)>& report);

}  // namespace scvc
