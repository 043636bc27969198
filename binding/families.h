#pragma once

#include "family.h"
#include "fields.h"

namespace scvc::binding {

// The one that the property `family` names.
inline Family::Kind familyOf(const Fields& fields) {
  return static_cast<Family::Kind>(fields.choice("family", {"poisson", "binomial"}));
}

}  // namespace scvc::binding
