#pragma once

#include "refine/trial.h"

// Downhill steps on a trial. None leaves the score worse, unless the limit on clusters demands a merge.
namespace scvc {

// At most so many sweeps of moveBorders.
void settleBorders(Trial& trial, int sweeps);

// Moves borders and merges clusters until neither pays. The first sweeps let new clusters find their places before
// they are judged.
void descend(Trial& trial, int firstSweeps = 6);

// At most so many steps of each ϱₖ towards the highest marginal likelihood.
void tuneSmoothing(Trial& trial, int steps);

// Fits the covariance to the residuals, by at most so many steps of Fisher scoring.
void tuneFields(Trial& trial, int steps);

// Both in turn, for at most so many rounds.
void tune(Trial& trial, int rounds);

}  // namespace scvc
