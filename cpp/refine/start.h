#pragma once

#include "admm/admm.h"
#include "refine/study.h"

namespace scvc {

struct StartInput {
  AdmmSettings admm;       // λ is for the whole basis, at the level of the noise; 0 iterations mean the usual few
  std::vector<int> given;  // by term: 1 where λ is the user's
  double theta = 1;
  bool fullSolver = false;
};

struct Start {
  Partition partition;  // empty if the run failed, or had too many clusters
  std::vector<double> lambda;
  int iterations = 0;
  bool capped = false;
};

// A brief run of the paper's estimator, on the study's basis.
Start sketchStart(const Study& study, const StartInput& input, int wholeBasisSize);

}  // namespace scvc
