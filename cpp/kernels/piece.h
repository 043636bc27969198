#pragma once

#include "kernels/shrinkage.h"

// Plain data for one pass over one piece of the tree. docs/architecture.md derives the pass.
namespace scvc {

// Rows of the work array: one of zeros, the separator above, the piece's sites (parents first), the separator below.
constexpr int kZeroRow = 0;
constexpr int kTopRow = 1;
constexpr int kFirstRow = 2;

// Each row has room for up to so many terms.
constexpr int kTermsTogether = 2;

// A site, or the separator below, with the edge to its parent. Reading a sum that nothing has been added to yet is
// redirected to the row of zeros, which spares both clearing and branching.
struct Node {
  int parent;
  int ownSum;
  int parentSum;
  int rowCount;
};

// Per site and class of column (0: unpenalised, k + 1: term k's others), with A = tree Laplacian + ridge / θ.
struct Response {
  double pivot;   // 1 / (the site's pivot in A)
  double top;     // the site's value when the separator above is 1
  double bottom;  // the same for the separator below
};

struct Shape {
  int terms;      // p
  int globals;    // q
  int basisSize;  // L
  int freeSize;   // the leading columns of the basis, which carry no ridge
  int stride;     // L, padded to whole vector registers
};

struct PieceView {
  int sites;
  int rows;
  bool hasBottom;
  bool rowEach;                // whether each site has just one row
  const Node* nodes;           // sites + hasBottom
  const double* basis;         // sites × stride
  const double* values;        // rows × (p + q + 1): x, w, y
  const Response* responses;   // (p + 1) × sites
  const double* kernelFactor;  // K⁻¹ = TᵀT, as packed panels
  long factorSpan;             // doubles from there to the next piece's
};

// Sums of squares over edges, measured on request.
struct Residuals {
  double primal;
  double dual;
};

struct PiecePass {
  const Shrinkage* rules;  // p
  const double* top;       // pL + q: the separators' coefficients, then γ; null before the first solve
  const double* bottom;
  double* delta;          // p × nodes × stride: the state δ
  double* shrink;         // p × nodes: t
  double* rowForce;       // rows, padded: K⁻¹(y − Z w)
  double* topForce;       // pL + q: added to
  double* bottomForce;    // pL: added to
  Residuals* residuals;   // added to, unless null
  double* const* record;  // for each site, where to write its pL coefficients; may be null
  double* scratch;        // scratchSize() doubles, whose first row is zero
};

static inline int padded(int size) { return (size + 7) / 8 * 8; }

static inline long scratchSize(const Shape& shape, int sites, int rows) {
  return static_cast<long>(sites + kFirstRow + 3) * kTermsTogether * shape.stride + 2L * padded(rows) +
         2L * shape.terms * sites;
}

}  // namespace scvc
