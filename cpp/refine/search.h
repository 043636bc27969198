#pragma once

#include "refine/sampler.h"

namespace scvc {

// Where a search ended.
struct Found {
  Partition partition;
  Covariance covariance;
  double gain;    // in score, over the borderless fit
  double length;  // of its borders
  double df;
  int clusters;

  bool pays() const { return length > 0 && gain > 0; }
};

struct Outcome {
  Found found;
  Cuts cuts;
};

// Whether a search of it begins on a sample of the sites.
bool isLarge(const Study& study);

// What is known before the searches begin.
struct Leads {
  Partition sketch;        // ADMM's, or empty
  std::vector<int> terms;  // the intercept, and the slopes that seem to vary
};

// One search. `borderless` is under the searches' errors.
Outcome search(const Trial& borderless, const Leads& leads, Random& random);

}  // namespace scvc
