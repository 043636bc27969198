#pragma once

#include "score/trial.h"

// Likelihood-ratio tests of a fit's parts. Each gives the gain in score over a fit without that part. The trial's
// parameters must be settled.
namespace scvc {

// Of one of the ridge's blocks.
double gainOfBlock(const Trial& trial, int block);

// Of the times' levels and trend, with nothing fitted again.
double gainOfTimes(const Trial& trial);

// The same fit with one coefficient everywhere in a term: no clusters, tilt, bend or field.
Trial withoutVariation(const Trial& trial, int term);

// By term, over that fit.
std::vector<double> gainsOfVariation(const Trial& trial);

}  // namespace scvc
