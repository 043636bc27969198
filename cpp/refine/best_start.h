#pragma once

#include "refine/search.h"

namespace scvc {

// The best of the plan's starts and of one cluster a term, having tried the others' borders too. `sites` are those
// that have rows.
Chain bestStart(const SharedStudy& study, const std::vector<int>& sites, const SearchPlan& plan);

}  // namespace scvc
