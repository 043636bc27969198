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
  Covariance borderless;          // where the covariance starts
  std::vector<Partition> starts;  // besides one cluster a term
  int mosaics;                    // further starts, each of many small random cells
  bool inflate;                   // whether to raise the costs of borders if the residuals have heavy tails
  int patience;
  std::uint64_t seed;
  bool thorough = true;  // whether a large map is searched again after its sample, or only has those borders placed
};

// Searches over connected partitions of the neighbour graph for the lowest score. On a large map, it searches a sample
// of the sites first.
Chain search(const SharedStudy& study, SearchPlan plan);

struct Finished {
  Trial best;
  std::optional<Trial> withFields;  // where `best` has left them out
};

// Carries a trial over to the whole basis, and there fits every parameter again. Leaves out fields that do not pay.
Finished finish(const Trial& found, const std::shared_ptr<const Problem>& whole);

}  // namespace scvc
