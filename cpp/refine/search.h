#pragma once

#include "refine/sampler.h"

namespace scvc {

// Where a search ended.
struct Found {
  Partition partition;
  Covariance covariance;
  double score;   // with the charge for borders that do not waver
  double length;  // of its borders
  double df;
  int clusters;
  double gain = 0;  // in score, over the best fit without borders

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
