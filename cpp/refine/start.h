#pragma once

#include "admm/admm.h"
#include "refine/study.h"

namespace scvc {

struct StartInput {
  AdmmSettings admm;       // λ is for the whole basis, at the level of the noise; 0 iterations mean the usual few
  std::vector<int> given;  // by term: 1 where λ is the user's
  double theta = 1;
  bool fullSolver = false;

  // Whether the user has set any of it.
  bool steered() const { return admm.maxIterations > 0 || fullSolver || std::count(given.begin(), given.end(), 1) > 0; }
};

struct Start {
  std::vector<double> lambda;
  int iterations = 0;
  bool capped = false;
};

std::vector<double> startLambda(const StartInput& input, const SearchSettings& settings);

// A brief run of the paper's estimator, on the study's sites and basis, at the start's λ. It records how that went.
// Returns an empty partition if the run failed, or had too many clusters.
Partition sketchStart(const Study& study, const Problem& whole, const StartInput& input, Start& start);

}  // namespace scvc
