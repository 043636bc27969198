#pragma once

#include "refine/chain.h"

namespace scvc {

// The ridge at which a fit starts, for errors of this variance.
Ridge startingRidge(const Study& study, double variance);

// A fit of this partition under a covariance that was estimated elsewhere.
Trial trialUnder(const SharedStudy& study, Partition partition, const Covariance& covariance,
                 std::shared_ptr<const Conditioning> conditioning = {});

// One cluster a term, with the study's fields fitted.
Trial fitBorderless(const SharedStudy& study);

struct SearchPlan {
  SearchPlan(Covariance start, std::uint64_t seedOfChain) : borderless(std::move(start)), seed(seedOfChain) {}

  Covariance borderless;  // where the covariance starts
  std::uint64_t seed;
  // Gives a start for the sites that are searched first, or an empty one. One cluster a term is always a start.
  std::function<Partition(const Study&)> sketch;
  int mosaics = 0;      // further starts, each of many small random cells
  bool inflate = true;  // whether to raise the costs of borders if the residuals have heavy tails
  int patience = 0;
  bool thorough = true;  // whether a large map is searched again after its sample, or only has those borders placed
};

// Searches over connected partitions of the neighbour graph for the lowest score. On a large map, it searches a sample
// of the sites first.
Chain search(const SharedStudy& study, const SearchPlan& plan);

struct Finished {
  Trial best;
  std::optional<Trial> withFields;  // where `best` has left them out
};

// Carries a trial over to the whole basis, and there fits every parameter again. Leaves out fields that do not pay.
Finished finish(const Trial& found, const std::shared_ptr<const Problem>& whole);

}  // namespace scvc
