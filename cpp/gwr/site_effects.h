#pragma once

#include "gwr/sample.h"

// Repeated visits to a site may share an error that lasts. With Z the rows' √weight in a column for each site, the
// weighted rows' errors have the covariance σ² ((1 − ρ) I + ρ Z Zᵀ).
namespace scvc::gwr {

struct SiteEffects {
  double variance = 0;  // σ²
  double share = 0;     // ρ; 0 where the data do not show any, and then σ² is not estimated
};

// From the errors at each site of the regression that leaves it out. `gamma` is held.
SiteEffects estimateSiteEffects(const Sample& sample, const Weighting& weighting, const Vector& gamma,
                                const Context& context);

}  // namespace scvc::gwr
