#pragma once

#include <cstdint>

#include "kernels/isa/isa.h"

namespace scvc::SCVC_ISA {

// A pass reads each array once from memory, then sweeps it in cache, when the memory bus would lie idle. So every step
// of every sweep also asks for a little of what later pieces will read.
class Lookahead {
 public:
  Lookahead(const Shape& shape, const PieceView& piece, const PiecePass& pass) {
    constexpr std::uintptr_t kSweeps = 6;
    const std::uintptr_t row = sizeof(double) * shape.stride;
    const std::uintptr_t steps = kSweeps * shape.terms * (piece.sites > 0 ? piece.sites : 1);
    state_ = {address(pass.delta) + kDistance, row / kSweeps};
    basis_ = {address(piece.basis) + kDistance / 2, row / kSweeps / shape.terms};
    factor_ = {address(piece.kernelFactor) + 2 * kDistance, sizeof(double) * piece.factorSpan / (2 * steps)};
  }

  void step() {
    state_.step();
    basis_.step();
    factor_.step();
    factor_.step();
  }

 private:
  // About one piece ahead, in bytes.
  static constexpr std::uintptr_t kDistance = 80000;

  static std::uintptr_t address(const double* data) { return reinterpret_cast<std::uintptr_t>(data); }

  // Addresses are integers, as they run past the arrays' ends. A prefetch never faults.
  struct Stream {
    std::uintptr_t next;
    std::uintptr_t rate;

    void step() {
#ifdef __GNUC__
      __builtin_prefetch(reinterpret_cast<const void*>(next), 0, 2);  // NOLINT(performance-no-int-to-ptr)
#endif
      next += rate;
    }
  };

  Stream state_{};
  Stream basis_{};
  Stream factor_{};
};

}  // namespace scvc::SCVC_ISA
