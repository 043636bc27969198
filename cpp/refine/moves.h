#pragma once

#include <random>

#include "refine/trial.h"

// The steps of the search. Each proposes a partition; the search judges it.
namespace scvc {

using Random = std::mt19937_64;

// With the surfaces held fixed, lets each cluster, then each combination of clusters, take over whichever nearby sites
// lower the score most. Each takeover is an exact minimum cut.
Partition moveBorders(Trial& trial);

struct Merge {
  ClusterPair clusters;
  double change;  // in the score, exactly
};

// The merges of adjacent clusters that lower the score, or that the limit on clusters demands, best first. No cluster
// is both taken and taking, so they can be made together.
std::vector<Merge> findMerges(const Trial& trial);
Partition applyMerges(const Trial& trial, const std::vector<Merge>& merges);

// Cuts clusters in two where their residuals suggest it.
Partition splitByResiduals(const Trial& trial, Random& random);

// Cuts clusters in two at random, for the borders to find what the residuals hide.
Partition splitAtRandom(const Trial& trial, Random& random);

// Draws every term's borders through all terms, as a jump is easily put down to the wrong one.
Partition shareBorders(const Trial& trial);

// Draws another solution's borders through this one, for the merges to keep the better of each.
Partition addBorders(const Trial& trial, const Partition& other);

}  // namespace scvc
