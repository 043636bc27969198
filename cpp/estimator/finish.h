#pragma once

#include "kriging/kriging.h"
#include "score/trial.h"

// Fits with every parameter tuned, under normal errors.
namespace scvc {

constexpr int kKrigingNeighbors = 60;  // of each place, for its coefficients

// The smoothing and the fields in turn.
void tuneFully(Trial& trial);

// One cluster a term, with the study's fields fitted closely enough to search under.
Trial fitBorderless(const SharedStudy& study);

constexpr double kLeastShare = 0.03;  // of an average. Under it, a fit is not worth its kriging.

struct Finished {
  Trial trial;
  double weight;
};

// Carries a trial over to the whole basis, and there fits every parameter again, with its fields and without them. Each
// of the two weighs its tempered posterior probability, and the likelier comes first. `gains` are those of each term's
// variation.
std::vector<Finished> finish(const Trial& found, const std::shared_ptr<const Problem>& whole,
                             const std::vector<double>& gains);

KrigedFits krigedAlone(const Trial& trial);

// Every part times `factor`, and each ϱ also times the square of `rows`.
Ridge scaledRidge(Ridge ridge, double factor, double rows);

}  // namespace scvc
