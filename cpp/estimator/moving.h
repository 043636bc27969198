#pragma once

#include "estimator/segments.h"
#include "score/trial.h"

namespace scvc {

// Scans each period's rows. Where a border's jump does not last, each period's own segments take the place of the
// lasting ones. `timed` is the fit without borders, and `pooled` the one that was searched, on each site's rows over
// all times. `partition` is what that search found.
void addTimedSegments(std::vector<Segments>& segments, const Trial& timed, const Trial& pooled,
                      const Partition& partition);

}  // namespace scvc
