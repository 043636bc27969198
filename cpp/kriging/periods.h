#pragma once

#include "problem.h"

namespace scvc {

// The rows of one time or depth, or of a few that follow each other.
struct Period {
  std::vector<int> visits;  // those that have rows, in order
  std::vector<int> sites;   // likewise
  int level = 0;            // of the axis, at the middle visit,
  double time = 0;          // and that visit's time
};

// One for each level of the axis, unless its sites are too few to draw a map. Without times, there is one of all rows.
std::vector<Period> periodsOf(const Problem& problem);

// The period of each visit, even of one without rows.
std::vector<int> periodOfVisits(const Problem& problem);

}  // namespace scvc
