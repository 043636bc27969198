#pragma once

#include "score/trial.h"

namespace scvc {

// Effects that a fit does not have yet. As an answer, those that the data clearly ask for.
struct Candidates {
  std::vector<int> bends;   // columns whose effect may curve
  std::vector<int> shocks;  // columns whose rows may share an effect for each value
  // By row, if the times may have a yearly cycle.
  std::vector<double> years;

  bool empty() const { return bends.empty() && shocks.empty() && years.empty(); }
};

// Score tests on a fit's whitened residuals. They cost a few passes over a sample of the rows, and no fit.
Candidates screen(const Trial& trial, const Candidates& candidates);

}  // namespace scvc
