#pragma once

#include "refine/trial.h"

// Downhill steps on a trial.
namespace scvc {

// At most so many sweeps of moveBorders, each kept only if it lowers what it minimises: the score with its dearer
// edges. It is for borders that are new, or final. The score alone would keep whatever detours the noise happens to
// favour.
void placeBorders(Trial& trial, int sweeps);

// Merges clusters and moves borders until neither pays. No step leaves the score worse, unless the limit on clusters
// demands a merge.
void descend(Trial& trial);

// Tries far suppler surfaces, term by term. Steps alone cannot leave a ϱ that has made a surface all but a plane.
void scanSmoothing(Trial& trial);

// At most so many steps of each ϱₖ towards the highest marginal likelihood.
void tuneSmoothing(Trial& trial, int steps);

// Fits the covariance to the residuals, by Fisher scoring.
void tuneFields(Trial& trial, ScoringEffort effort);

// The same partition with fields fitted to what it leaves, on the borderless fit's neighbours if they are given.
Trial withFields(Trial trial, const Errors* borderless = nullptr);
Trial withoutFields(Trial trial);
bool fieldsPay(const Trial& rough, const Trial& plain);

// The smoothing and the fields in turn, for at most so many rounds.
void tune(Trial& trial, int rounds);

}  // namespace scvc
