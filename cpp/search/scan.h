#pragma once

#include "moves/moves.h"

namespace scvc {

// What the rows around each edge say of a jump across it. Both are p × edges.
struct Evidence {
  Matrix chance;  // from 0 to 1
  Matrix jump;    // from the edge's first site to its second, if there is one
};

// Tries cuts through small windows all over the map, under the errors of a trial without times. It takes at
// most a `share` of a small map's usual windows.
Evidence scan(const Trial& trial, double share = 1);

}  // namespace scvc
