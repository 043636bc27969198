#pragma once

#include "refine/searches.h"

namespace scvc {

// Joins sites into clusters by average linkage, for as long as some two have less than the least support between them.
Labels contract(const Neighborhood& graph, const Vector& support, double leastSupport);

// The partition whose borders overlap most with the counted ones', by Dice's coefficient D. A border raises D if its
// support is over D / 2, which is the default bar.
Partition mostTypical(const Neighborhood& graph, const Cuts& cuts, double shareOfDice = 0.5);

// That partition, refitted under the searches' errors. There is none unless both it and the median search gain.
std::optional<Trial> consensusOf(const Searches& searches, const Trial& borderless);

}  // namespace scvc
