#pragma once

#include "kriging/kriging.h"
#include "refine/search.h"

namespace scvc {

// The fits whose weighted mean is the answer.
struct Average {
  std::vector<KrigedFits> fits;   // the weightiest group first
  std::vector<double> smoothing;  // and that group's parameters
  double surfaceDf = 0;
  Trial reported;  // the consensus, finished
};

// Finishes the fits on the whole basis. Each search has an equal share, and leaves to the borderless fit as much of it
// as its borders are in doubt: all, if they do not pay. Without searches, the consensus stands alone.
Average average(const std::optional<Trial>& consensus, const Trial& borderless, const std::vector<Found>& searches,
                const std::shared_ptr<const Problem>& whole, const std::vector<double>& gains);

}  // namespace scvc
