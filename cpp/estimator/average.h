#pragma once

#include "kriging/kriging.h"
#include "search/searches.h"

namespace scvc {

// The fits whose weighted mean is the answer.
struct Average {
  std::vector<KrigedFits> fits;   // the weightiest group first
  std::vector<double> smoothing;  // and that group's parameters
  double surfaceDf = 0;
  Trial reported;  // the consensus, finished
};

// Finishes the fits on the whole basis. Those with borders weigh the searches' `clarity`: a border that gains little
// for its price is poorly placed, and the borderless fit is then the safer guess beside it.
Average average(const std::optional<Trial>& consensus, const Trial& borderless, const std::vector<Found>& searches,
                double clarity, const std::shared_ptr<const Problem>& whole, const std::vector<double>& gains);

}  // namespace scvc
