// One fused pass over a piece, while it is in cache. The rows' forces are ρ = (y − Wγ − Z a) / (nθ).
#include "kernels/isa/term_sweeps.h"

namespace scvc::SCVC_ISA {
namespace {

// rows[r] = Σₖ xᵣₖ effect[k][site of r]
inline void toRows(const Shape& shape, const PieceView& piece, const double* effect, double* rows) {
  const int width = shape.terms + shape.globals + 1;
  for (int i = 0, r = 0; i < piece.sites; ++i) {
    for (const int end = r + piece.nodes[i].rowCount; r < end; ++r) {
      double total = 0;
      for (int k = 0; k < shape.terms; ++k) total += piece.values[r * width + k] * effect[k * piece.sites + i];
      rows[r] = total;
    }
  }
  for (int r = piece.rows; r < padded(piece.rows); ++r) rows[r] = 0;
}

// The transpose of toRows, for one term.
inline void toSites(const Shape& shape, const PieceView& piece, int term, const double* rows, double* force) {
  const int width = shape.terms + shape.globals + 1;
  for (int i = 0, r = 0; i < piece.sites; ++i) {
    double total = 0;
    for (const int end = r + piece.nodes[i].rowCount; r < end; ++r) total += piece.values[r * width + term] * rows[r];
    force[i] = total;
  }
}

template <int kFixedStride>
SCVC_FLATTEN void run(const Shape& shape, const PieceView& piece, const PiecePass& pass) {
  using Sweeps = TermSweeps<kFixedStride>;
  Lookahead ahead(shape, piece, pass);
  const int p = shape.terms;
  const int width = p + shape.globals + 1;
  const int d = p * shape.basisSize;
  double* rows = pass.scratch + static_cast<long>(piece.sites + kFirstRow + 3) * shape.stride;
  double* solved = rows + padded(piece.rows);
  double* effect = solved + padded(piece.rows);
  double* force = effect + p * piece.sites;

  // ρ = ρ₀ − K⁻¹ U x, where x is the separators' coefficients and γ, and U x their effect on the rows.
  if (pass.top != nullptr) {
    for (int k = 0; k < p; ++k)
      Sweeps(shape, piece, pass, k, ahead).boundaryEffect(pass.top, pass.bottom, effect + k * piece.sites);
    toRows(shape, piece, effect, rows);
    for (int g = 0; g < shape.globals; ++g) {
      for (int r = 0; r < piece.rows; ++r) rows[r] += piece.values[r * width + p + g] * pass.top[d + g];
    }
    applyInverse(piece.kernelFactor, piece.rows, rows, solved);
    for (int r = 0; r < piece.rows; ++r) solved[r] = pass.rowForce[r] - solved[r];
  }
  for (int k = 0; k < p; ++k) {
    const Sweeps sweeps(shape, piece, pass, k, ahead);
    if (pass.top != nullptr) {
      toSites(shape, piece, k, solved, force);
      sweeps.update(pass, pass.rules[k], force);
    }
    sweeps.anticipate(effect + k * piece.sites, pass.topForce, pass.bottomForce);
  }

  // The next iteration's ρ₀ = K⁻¹ (y − Z w), and Uᵀρ₀ for the separators.
  toRows(shape, piece, effect, rows);
  for (int r = 0; r < piece.rows; ++r) rows[r] = piece.values[r * width + width - 1] - rows[r];
  applyInverse(piece.kernelFactor, piece.rows, rows, pass.rowForce);
  for (int k = 0; k < p; ++k) {
    toSites(shape, piece, k, pass.rowForce, force);
    Sweeps(shape, piece, pass, k, ahead).boundaryForce(force, pass.topForce, pass.bottomForce);
  }
  for (int g = 0; g < shape.globals; ++g) {
    for (int r = 0; r < piece.rows; ++r) pass.topForce[d + g] += piece.values[r * width + p + g] * pass.rowForce[r];
  }
}

}  // namespace

void passPiece(const Shape& shape, const PieceView& piece, const PiecePass& pass) {
  constexpr int kUsualStride = (43 + kLanes - 1) / kLanes * kLanes;  // 40 knots
  if (shape.stride == kUsualStride) {
    run<kUsualStride>(shape, piece, pass);
  } else {
    run<0>(shape, piece, pass);
  }
}

}  // namespace scvc::SCVC_ISA
