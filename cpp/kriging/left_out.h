#pragma once

#include "fields/covariance.h"

namespace scvc {

// Predictions of some rows, each made without any row of its site.
struct LeftOut {
  std::vector<int> rows;      // among the observed, ascending
  std::vector<double> links;  // xᵀβ + wᵀγ
};

// An evenly spread sample of the sites that have rows, those near each other together.
std::vector<int> sitesToLeaveOut(const Problem& problem, const Layout& layout);

// The rows of positive weight at those sites, or an even sample of them. `coefficients` are by site, for its
// folded rows.
LeftOut predictRows(const Observations& observed, const std::vector<int>& sites,
                    const std::vector<Vector>& coefficients);

// How hard a site's rows A pull on the surfaces: without them, the unknowns would be less by σ²V U t, with
//
//   t = Aᵀ (K − A C Aᵀ)⁻¹ (y − A θ),   K = A E Aᵀ + noise.
//
// θ is β, γ and the site's effects, in the site's own clusters, kriged from the other sites. E is the covariance of
// that kriging's error, and C = Uᵀσ²V U the surfaces' part. One row's error e thus grows to e / (1 − s/κ), where s = A
// C Aᵀ and κ = K.
Vector pullOfSite(const Problem& problem, const Covariance& covariance, int site, const Vector& theta,
                  const Matrix& krigingError, const Matrix& surfaceError);

}  // namespace scvc
