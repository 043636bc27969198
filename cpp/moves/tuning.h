#pragma once

#include "score/trial.h"

// Steps on a trial's parameters.
namespace scvc {

// Tries far suppler surfaces, term by term. Steps alone cannot leave a ϱ that has made a surface all but a plane.
void scanSmoothing(Trial& trial);

// At most so many steps of each block's variance towards its posterior mode.
void tuneSmoothing(Trial& trial, int steps);

// Fits the covariance to the residuals, by Fisher scoring. The rows' neighbours follow its stretch.
void tuneFields(Trial& trial, ScoringEffort effort);

// By component: the posterior variance of the logarithm of its variance, given the other parameters.
Vector varianceDoubts(const Trial& trial);

// One round for the searches' errors: the tails' weights, then the fields under them, then the smoothing.
void adaptErrors(Trial& trial, ScoringEffort effort);

// Such rounds until the next would gain little, so that the score may be compared with another's. They also stop once,
// at their pace, all that are left would not bring the flat score down to the `goal`.
void settleErrors(Trial& trial, double goal = HUGE_VAL);

}  // namespace scvc
