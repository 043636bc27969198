#pragma once

#include "moves/moves.h"
#include "moves/relabeling.h"

namespace scvc {

// One sweep of Gibbs's sampler, for a partition whose probability goes as exp(−energy / 2). It draws each site's
// cluster in each term, and then in all terms together. `state` began as this trial's.
void sweep(Relabeling& state, const Trial& trial, Random& random);

// How often some partitions cut each edge.
struct Cuts {
  Cuts& operator+=(Cuts more) {
    if (partitions == 0) return *this = std::move(more);
    partitions += more.partitions;
    count += more.count;
    jump += more.jump;
    return *this;
  }

  int partitions = 0;
  Matrix count;  // p × edges
  Matrix jump;   // likewise: the sum of the jumps, from the edge's first site to its second
};

// The cuts of so many sweeps from a trial's partition.
Cuts countCuts(const Trial& trial, int sweeps, Random& random);

}  // namespace scvc
