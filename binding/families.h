#pragma once

#include "counts.h"
#include "fields.h"
#include "support/failure.h"

namespace scvc::binding {

// The one that the properties `family` and `power` name.
inline Family familyOf(const Fields& fields) {
  const auto kind = static_cast<Family::Kind>(fields.choice("family", {"poisson", "binomial", "tweedie"}));
  if (kind != Family::tweedie) return Family(kind);
  const double power = fields.number("power");
  require(power > 1 && power < 2, "a power between 1 and 2");
  return Family(kind, power);
}

inline Counts countsOf(const Fields& fields) {
  return {familyOf(fields), fields.doubles("rates"), fields.doubles("sizes"), fields.doubles("weights")};
}

}  // namespace scvc::binding
