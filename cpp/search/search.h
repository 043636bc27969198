#pragma once

#include "search/level.h"

namespace scvc {

// What is known before the searches begin.
struct Leads {
  Partition sketch;        // ADMM's, at the coarsest level, or empty
  std::vector<int> terms;  // the intercept, and the slopes that seem to vary
};

// The cells from which a search begins.
enum class Opening { ridges, random };

// One search, from the coarsest level to this one.
Trial search(const Level& level, const Leads& leads, Opening opening, Random& random);

}  // namespace scvc
