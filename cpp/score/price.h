#pragma once

#include "score/study.h"

namespace scvc {

// By edge: what a border pays to cut it, under the errors of the fit without borders.
//
// A path through a map with no border gains a little on every edge, since it can choose its way. It has more ways where
// sites have fewer neighbours, so each site's edges share one total. That keeps every layout equally far from the cost
// at which paths wander freely, as Baxter's critical couplings do exactly on square and hexagonal grids.
//
// Where two neighbours differ by their noise, a path gains only by changing a site's side, and a long edge is cheap.
// Where they differ by a field, each edge is a fresh draw, long or short. The price mixes the two by their shares of
// that difference's variance.
std::shared_ptr<const Vector> edgePrices(const Study& study, const Covariance& covariance);

}  // namespace scvc
