#pragma once

#include "arguments.h"
#include "families/glm_response.h"
#include "support/failure.h"

namespace scvc::binding {

// The one that the properties `family` and `power` name.
inline Family familyOf(const Arguments& arguments) {
  const auto kind = static_cast<Family::Kind>(arguments.choice("family", {"poisson", "binomial", "tweedie"}));
  if (kind != Family::tweedie) return Family(kind);
  const double power = arguments.number("power");
  require(power > 1 && power < 2, "a power between 1 and 2");
  return Family(kind, power);
}

inline GlmResponse glmResponseOf(const Arguments& arguments) {
  return {familyOf(arguments), arguments.doubles("rates"), arguments.doubles("sizes"), arguments.doubles("weights")};
}

}  // namespace scvc::binding
