// One fused pass over a piece, while it is in cache. The rows' forces are ρ = (y − Wγ − Z a) / (nθ).
#include "kernels/isa/term_sweeps.h"

namespace scvc::SCVC_ISA {
namespace {

// rows[r] = Σₖ xᵣₖ effect[k][site of r]
inline void toRows(const Shape& shape, const PieceView& piece, const double* effect, double* rows) {
  const Index width = shape.terms + shape.globals + 1;
  for (int r = 0; r < padded(piece.rows); r += kLanes) store(rows + r, splat(0));
  for (int k = 0; k < shape.terms; ++k) {
    const double* x = piece.values + k;
    const double* own = effect + k * piece.sites;
    if (piece.rowEach) {
      for (Index r = 0; r < piece.rows; ++r) rows[r] += x[r * width] * own[r];
      continue;
    }
    for (int i = 0, r = 0; i < piece.sites; ++i) {
      for (const int end = r + piece.nodes[i].rowCount; r < end; ++r) rows[r] += x[r * width] * own[i];
    }
  }
}

// The transpose of toRows.
inline void toSites(const Shape& shape, const PieceView& piece, const double* rows, double* force) {
  const Index width = shape.terms + shape.globals + 1;
  for (int k = 0; k < shape.terms; ++k) {
    const double* x = piece.values + k;
    double* own = force + k * piece.sites;
    if (piece.rowEach) {
      for (Index r = 0; r < piece.rows; ++r) own[r] = x[r * width] * rows[r];
      continue;
    }
    for (int i = 0, r = 0; i < piece.sites; ++i) {
      own[i] = 0;
      for (const int end = r + piece.nodes[i].rowCount; r < end; ++r) own[i] += x[r * width] * rows[r];
    }
  }
}

template <int kFixedStride>
SCVC_FLATTEN void run(const Shape& shape, const PieceView& piece, const PiecePass& pass) {
  const int p = shape.terms;
  const int width = p + shape.globals + 1;
  const int d = p * shape.basisSize;
  double* rows = pass.scratch + static_cast<long>(piece.sites + kFirstRow + 3) * kTermsTogether * shape.stride;
  double* solved = rows + padded(piece.rows);
  double* effect = solved + padded(piece.rows);
  double* force = effect + p * piece.sites;

  const auto forTerms = [&](const auto& visit) {
    int k = 0;
    constexpr int kTerms = termsTogether(kFixedStride);
    for (; kTerms > 1 && k + kTerms <= p; k += kTerms)
      visit(TermSweeps<kFixedStride, kTerms>(shape, piece, pass, k), k * piece.sites);
    for (; k < p; ++k) visit(TermSweeps<kFixedStride, 1>(shape, piece, pass, k), k * piece.sites);
  };

  // ρ = ρ₀ − K⁻¹ U x, where x is the separators' coefficients and γ, and U x their effect on the rows.
  if (pass.top != nullptr) {
    forTerms([&](const auto& sweeps, int at) { sweeps.boundaryEffect(effect + at); });
    toRows(shape, piece, effect, rows);
    for (int g = 0; g < shape.globals; ++g) {
      for (int r = 0; r < piece.rows; ++r) rows[r] += piece.values[r * width + p + g] * pass.top[d + g];
    }
    applyInverse(piece.kernelFactor, piece.rows, rows, solved);
    for (int r = 0; r < piece.rows; ++r) solved[r] = pass.rowForce[r] - solved[r];
    toSites(shape, piece, solved, force);
  }
  forTerms([&](const auto& sweeps, int at) {
    if (pass.top != nullptr) sweeps.update(force + at);
    sweeps.anticipate(effect + at);
  });

  // The next iteration's ρ₀ = K⁻¹ (y − Z w), and Uᵀρ₀ for the separators.
  toRows(shape, piece, effect, rows);
  for (int r = 0; r < piece.rows; ++r) rows[r] = piece.values[r * width + width - 1] - rows[r];
  applyInverse(piece.kernelFactor, piece.rows, rows, pass.rowForce);
  toSites(shape, piece, pass.rowForce, force);
  forTerms([&](const auto& sweeps, int at) { sweeps.boundaryForce(force + at); });
  for (int g = 0; g < shape.globals; ++g) {
    for (int r = 0; r < piece.rows; ++r) pass.topForce[d + g] += piece.values[r * width + p + g] * pass.rowForce[r];
  }
}

}  // namespace

void passPiece(const Shape& shape, const PieceView& piece, const PiecePass& pass) {
  constexpr int kUsualStride = (43 + kLanes - 1) / kLanes * kLanes;   // 40 knots
  constexpr int kSearchStride = (12 + kLanes - 1) / kLanes * kLanes;  // of the default fit's start
  if (shape.stride == kUsualStride) {
    run<kUsualStride>(shape, piece, pass);
  } else if (shape.stride == kSearchStride) {
    run<kSearchStride>(shape, piece, pass);
  } else {
    run<0>(shape, piece, pass);
  }
}

}  // namespace scvc::SCVC_ISA
