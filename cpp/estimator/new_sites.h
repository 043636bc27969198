#pragma once

#include "clusters/refit.h"
#include "score/neighborhood.h"

namespace scvc {

// A new site beside a border may lie across it, and its rows tell. So each of these sites takes the clusters of the
// neighbour under which its rows are likeliest, with the neighbours' weights for a prior. `variance` is σ².
//
// Returns, by site, the one whose clusters in `fit` it is to have.
std::vector<int> sidesOfNewSites(const std::vector<int>& sites, const Neighborhood& graph, const Whitening& whitening,
                                 const Refit& fit, double variance);

}  // namespace scvc
