#pragma once

#include "kriging/kriging.h"
#include "refine/trial.h"

// Fits with every parameter tuned, under normal errors.
namespace scvc {

constexpr int kKrigingNeighbors = 60;  // of each place, for its coefficients

// One cluster a term, with the study's fields fitted.
Trial fitBorderless(const SharedStudy& study);

struct Finished {
  Trial best;
  std::optional<Trial> withFields;  // where `best` has left them out
};

// Carries a trial over to the whole basis, and there fits every parameter again. Leaves out fields that do not pay.
Finished finish(const Trial& found, const std::shared_ptr<const Problem>& whole);

KrigedFits krigedAlone(const Trial& trial);

}  // namespace scvc
