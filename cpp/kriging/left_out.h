#pragma once

#include "fields/covariance.h"
#include "kriging/mixture.h"

namespace scvc {

// Predictions of some rows, each made without any row of its visit.
struct LeftOut {
  std::vector<int> rows;               // among the observed, ascending
  std::vector<double> links;           // xᵀβ + wᵀγ
  std::vector<double> variances;       // of those, from the fields
  std::vector<double> totalVariances;  // and from all that is uncertain, as a prediction has it
};

// A visit's coefficients without it, for its folded rows, and the covariance of the fields' error in β.
struct Withheld {
  Mixture coefficients{0};  // over the groups of fits. Its covariance includes that error.
  Matrix error;
};

// The columns that any of a visit's rows has.
std::vector<int> effectsOf(const Problem& problem, int visit);

// An evenly spread sample of the visits that have rows, those near each other together.
std::vector<int> visitsToLeaveOut(const Problem& problem, const Layout& layout);

// The rows of positive weight at those visits, or an even sample of them. `found` is by visit.
LeftOut predictRows(const Problem& problem, const std::vector<int>& visits, const std::vector<Withheld>& found);

// How hard a visit's rows A pull on the surfaces: without them, the unknowns would be less by σ²V U t, with
//
//   t = Aᵀ (K − A C Aᵀ)⁻¹ (y − A θ),   K = A E Aᵀ + noise.
//
// θ is β, γ and the visit's effects, in the visit's own clusters, kriged from the other visits. E is the covariance of
// that kriging's error, and C = Uᵀσ²V U the surfaces' part. One row's error e thus grows to e / (1 − s/κ), where s = A
// C Aᵀ and κ = K.
Vector pullOfVisit(const Problem& problem, const Covariance& covariance, int visit, const Vector& theta,
                   const Matrix& krigingError, const Matrix& surfaceError);

}  // namespace scvc
