#pragma once

#include "refine/trial.h"

// Downhill steps on a trial. Each leaves it inverted, and so safe to copy to another thread.
namespace scvc {

// Moves borders and merges clusters until neither pays.
void descend(Trial& trial);

// At most so many steps of Trial::retune.
void retune(Trial& trial, int steps);

// How much likelier chance borders are than under independent normal noise: 1 to 4.5. Residuals that are correlated
// between neighbours, or heavy-tailed, offer gains that do not carry over to new points.
double noiseInflation(const Trial& trial);

}  // namespace scvc
