#pragma once

#include "admm/admm.h"
#include "score/study.h"

namespace scvc {

struct StartInput {
  AdmmSettings admm;       // λ is for the whole basis, at the level of the noise; 0 iterations mean the usual few
  std::vector<int> given;  // by term: 1 where λ is the user's
  double theta = 1;
  bool fullSolver = false;
};

struct Start {
  std::vector<double> lambda;  // empty if ADMM did not run
  int iterations = 0;
  bool capped = false;
};

// A brief run of the paper's estimator, on the study's sites and basis. It records how that went.
// Returns an empty partition if the run failed, or had too many clusters.
Partition sketchStart(const Study& study, const Problem& whole, const StartInput& input, Start& start);

}  // namespace scvc
