#pragma once

#include "score/study.h"

namespace scvc {

// By edge: what a border pays to cut it, under the errors of the fit without borders.
//
// A path through a map with no border gains a little on every edge, since it can choose its way. It has more ways where
// sites have fewer neighbours, so edges weigh more there. That keeps every layout about equally far from the cost at
// which paths wander freely.
//
// Where two neighbours differ by their noise, a path gains only by changing a site's side, and a long edge is cheap.
// Where they differ by a random field, each edge is a fresh draw, long or short. The price mixes the two by the field's
// share in the standard deviation of that difference. Its share in the variance would be too little, since a border
// averages away the noise of many sites, but not their field.
std::shared_ptr<const Vector> edgePrices(const Study& study, const Covariance& covariance);

// What a fit with these errors pays. One that needs no fields has only noise to gain from. Its long edges get half of
// their discount, or it could mimic a field by steps that run along the gaps between transects.
inline double edgePrice(const Study& study, const Covariance& errors, int edge) {
  if (!errors.independent()) return (*study.partitions.edgePrices)[edge];
  return study.settings.noiseEdgeCost * (study.graph->weight(edge) + study.graph->evenWeight(edge)) / 2;
}

}  // namespace scvc
