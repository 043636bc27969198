#pragma once

#include "families/glm_response.h"
#include "kriging/left_out.h"

namespace scvc {

// The yardstick of a fit: one coefficient a term, and independent errors.
struct Baseline {
  std::vector<double> leftOut;  // the links of the rows that Kriging::leftOut tries, each without its visit
};

// The links of the generalised linear model, about which its response is made normal. Leaving a visit out is then one
// step of Newton's.
struct GlmStart {
  GlmResponse response;
  Vector links;
};

Baseline fitBaseline(const Problem& problem, const std::shared_ptr<const Layout>& layout,
                     const std::optional<GlmStart>& glm, const Context& context);

}  // namespace scvc
