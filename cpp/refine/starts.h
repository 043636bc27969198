#pragma once

#include "admm/admm.h"
#include "refine/study.h"

namespace scvc {

struct StartInput {
  AdmmSettings admm;       // λ is for the whole basis, at the level of the noise; 0 iterations mean the usual few
  std::vector<int> given;  // by term: 1 where λ is the user's, and so the same in every start
  double theta = 1;
  bool fullSolver = false;
};

struct Starts {
  std::vector<Partition> partitions;
  // Of the first run.
  std::vector<double> lambda;
  int iterations = 0;
  bool capped = false;
};

// A few brief runs of the paper's estimator on the study's basis, with the clusters that do not pay merged.
Starts sketchStarts(const SharedStudy& study, const StartInput& input, int wholeBasisSize);

}  // namespace scvc
