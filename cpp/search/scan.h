#pragma once

#include "moves/moves.h"

namespace scvc {

// What the rows around each edge say of a jump across it. Both are p × edges.
struct Evidence {
  Matrix chance;  // from 0 to 1
  Matrix jump;    // from the edge's first site to its second, if there is one
};

// Tries cuts through small windows all over the map, under the errors of a trial without times.
Evidence scan(const Trial& trial);

}  // namespace scvc
