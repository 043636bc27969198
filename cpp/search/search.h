#pragma once

#include "search/level.h"

namespace scvc {

// What is known before the searches begin.
struct Leads {
  Partition sketch;        // ADMM's, at the coarsest level, or empty
  std::vector<int> terms;  // the intercept, and the slopes that seem to vary there
};

// The cells from which a search begins.
enum class Opening { ridges, random };

// One search of the coarsest level.
Trial search(const Level& level, const Leads& leads, Opening opening, Random& random);

// Carries a search of the next coarser level on to this one.
Trial climb(const Level& level, const Trial& coarse);

}  // namespace scvc
