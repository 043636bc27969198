#pragma once

#include <random>

#include "score/trial.h"

// The steps of the search. Each proposes a partition; the search judges it.
namespace scvc {

using Random = std::mt19937_64;

// The standard library's distributions differ between platforms; its engines do not.
inline int below(Random& random, int bound) { return static_cast<int>(random() % static_cast<unsigned>(bound)); }
inline double uniform(Random& random) { return (static_cast<double>(random() >> 12) + 0.5) * 0x1p-52; }  // never 0 or 1

// With the surfaces held fixed, lets each combination of clusters, then each cluster, take over whichever nearby sites
// lower the energy of relabeling.h most. Each site that moves also pays the toll.
Partition moveBorders(const Trial& trial, double toll = 0);

struct Merge {
  ClusterPair clusters;  // the larger first
  double change;         // in the score
};

// Every merge of two adjacent clusters, with its change, best first. That is exact, but for the departure that a term
// no longer needs when its last two merge.
std::vector<Merge> scoreMerges(Trial& trial);

// Those that raise the score by less than the margin, or that the limit on clusters demands. No cluster is both taken
// and taking, so they can be made together.
std::vector<Merge> findMerges(Trial& trial, double margin = 0);
Partition applyMerges(const Trial& trial, const std::vector<Merge>& merges);

}  // namespace scvc
