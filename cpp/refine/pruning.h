#pragma once

#include "refine/sampler.h"

// Judging borders by how they waver, as well as by their score.
namespace scvc {

// The further charge for edges that Gibbs's sweeps do not move.
double pinningCost(const Cuts& cuts, const SearchSettings& settings);
// A trial's flat score with that charge.
double pinnedScore(const Trial& trial);

// Merges across weak borders, where that lowers the pinned score.
void prune(Trial& trial);

}  // namespace scvc
