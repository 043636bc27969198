#pragma once

#include "moves/moves.h"

// Ways to cut a map into cells, for the merges to choose among.
namespace scvc {

// Around so many random sites, or fewer.
Labels randomCells(const Study& study, int count, Random& random);

// Joins sites by average linkage, for as long as some two cells have less than the least support between them.
Labels contract(const Neighborhood& graph, const Vector& support, double leastSupport);

// These cells in each of these terms.
Partition inTerms(const Study& study, const std::vector<int>& terms, const Labels& cells);

// Draws `other`'s borders through `labels` as well.
Labels overlay(const Labels& labels, const Labels& other);

// Draws every term's borders through all terms, as a jump is easily put down to the wrong one.
Partition shareBorders(const Trial& trial);

// Draws another solution's borders through this one, for the merges to keep the better of each.
Partition addBorders(const Trial& trial, const Partition& other);

}  // namespace scvc
