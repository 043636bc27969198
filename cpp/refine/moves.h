#pragma once

#include <random>

#include "refine/trial.h"

// The steps of the search. Each proposes a partition; the search judges it.
namespace scvc {

using Random = std::mt19937_64;

// The standard library's distributions differ between platforms; its engines do not.
inline int below(Random& random, int bound) { return static_cast<int>(random() % static_cast<unsigned>(bound)); }
inline double uniform(Random& random) { return static_cast<double>(random() >> 11) * 0x1p-53; }
void shuffle(std::vector<int>& items, Random& random);

// With the surfaces held fixed, lets each combination of clusters, then each cluster, take over whichever nearby sites
// lower the score most.
Partition moveBorders(Trial& trial);

struct Merge {
  ClusterPair clusters;  // the larger first
  double change;         // in the score
};

// Every merge of two adjacent clusters, with its exact change, best first.
std::vector<Merge> scoreMerges(Trial& trial);

// Those that raise the score by less than the margin, or that the limit on clusters demands. No cluster is both taken
// and taking, so they can be made together.
std::vector<Merge> findMerges(Trial& trial, double margin = 0);
Partition applyMerges(const Trial& trial, const std::vector<Merge>& merges);

// Cuts out the patches where a term's coefficient would rather be higher, or lower, by `size` standard errors of one
// site's coefficient.
Labels splitByShift(Trial& trial, int term, double size);

// At most so many cells, around random sites.
Labels randomCells(const Study& study, int count, Random& random);

// Draws `other`'s borders through `labels` as well.
Labels overlay(const Labels& labels, const Labels& other);

// Draws every term's borders through all terms, as a jump is easily put down to the wrong one.
Partition shareBorders(const Trial& trial);

// Draws another solution's borders through this one, for the merges to keep the better of each.
Partition addBorders(const Trial& trial, const Partition& other);

}  // namespace scvc
