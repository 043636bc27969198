#pragma once

#include "refine/resampling.h"

namespace scvc {

// The fits whose weighted mean is the answer.
struct Average {
  std::vector<KrigedFits> fits;   // the weightiest group first
  std::vector<double> smoothing;  // and that group's parameters
  double surfaceDf = 0;
  Trial best;  // the single fit of the lowest score, whose borders are reported
};

// Finishes the searches' fits on the whole basis, and weighs them.
Average average(const Trial& found, const Trial& borderless, const Resampling& resampling,
                const std::shared_ptr<const Problem>& whole);

}  // namespace scvc
