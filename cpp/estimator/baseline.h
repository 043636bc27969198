#pragma once

#include "families/glm_response.h"
#include "kriging/left_out.h"

namespace scvc {

// The yardstick of a fit: the same terms and effects, with one coefficient a term and independent errors.
struct Baseline {
  Vector links;  // by row
  double df = 0;
  std::vector<double> leftOut;  // the links of the rows that Kriging::leftOut tries, each without its visit
};

// The links of the generalised linear model without effects, from which the yardstick starts. Leaving a visit out of it
// is one step of Newton's.
struct GlmStart {
  GlmResponse response;
  Vector links;
};

Baseline fitBaseline(const Problem& problem, const std::shared_ptr<const Layout>& layout,
                     const std::optional<GlmStart>& glm, const Context& context);

}  // namespace scvc
