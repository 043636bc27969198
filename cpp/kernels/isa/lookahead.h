#pragma once

#include <cstdint>

#include "kernels/isa/isa.h"

// A pass reads each array once from memory, then sweeps it in cache, when the memory bus would lie idle. So the sweeps
// ask for what later pieces will read, each for a different array.
namespace scvc::SCVC_ISA {

// Asks for the memory that lies about one piece beyond these numbers. That may be past the array's end, so the address
// is an integer. A prefetch never faults.
inline void lookAhead([[maybe_unused]] const double* data, [[maybe_unused]] Index count) {
#ifdef __GNUC__
  constexpr std::uintptr_t kDistance = 80000;  // bytes
  const auto ahead = reinterpret_cast<std::uintptr_t>(data) + kDistance;
  for (Index at = 0; at < count; at += 8) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    __builtin_prefetch(reinterpret_cast<const void*>(ahead + sizeof(double) * at), 0, 2);
  }
#endif
}

}  // namespace scvc::SCVC_ISA
