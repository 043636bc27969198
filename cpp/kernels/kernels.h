#pragma once

#include <cstddef>

#include "kernels/cuts.h"
#include "kernels/designs.h"
#include "kernels/fields.h"
#include "kernels/piece.h"

namespace scvc {

// Column-major.
struct MatrixView {
  double* data;
  std::ptrdiff_t rows;
  std::ptrdiff_t columns;
  std::ptrdiff_t stride;
};

// The matrix u vᵀ.
struct OuterProduct {
  const double* u;
  const double* v;
};

// Matrices that every iteration reads are packed in panels of four rows, each row padded with zeros to whole vector
// registers. A triangular matrix's panel ends at the diagonal. Vectors that meet them are padded likewise.
constexpr int kPanelRows = 4;

// The hot loops, compiled once for each instruction set.
struct Kernels {
  const char* name;
  int lanes;

  // See support/matrix.h.
  void (*addProduct)(MatrixView c, double alpha, MatrixView a, MatrixView b);
  void (*addInner)(MatrixView c, double alpha, MatrixView a, MatrixView b);
  void (*addOuter)(MatrixView c, double alpha, MatrixView a, MatrixView b);
  void (*addOuters)(MatrixView c, double alpha, const OuterProduct* terms, int count);
  bool (*invertCholesky)(MatrixView a);

  // uᵀv for each pair.
  void (*dots)(const OuterProduct* pairs, int count, int size, double* products);
  void (*fillDesigns)(const DesignBatch& batch);

  // y = Tᵀ T x, for a packed lower triangle T.
  void (*applyInverse)(const double* t, int size, const double* x, double* y);
  // y −= M x and y −= Mᵀ x, for a packed M.
  void (*subtractProduct)(const double* m, int rows, int columns, const double* x, double* y);
  void (*subtractTransposed)(const double* m, int rows, int columns, const double* x, double* y);

  // Finishes one ADMM iteration on a piece, and begins the next.
  void (*passPiece)(const Shape& shape, const PieceView& piece, const PiecePass& pass);

  // Fills these rows of W, which is size × count.
  void (*whiten)(const FieldView& field, const ConditionedRows& rows, double* w);
  void (*score)(const FieldView& field, const ConditionedRows& rows, const ScoringSums& sums);
  // Adds to the lower triangle of the expected information.
  void (*inform)(const FieldView& field, const ConditionedRows& rows, double* information);
  void (*krige)(const FieldView& field, const KrigingBatch& batch);
  // Fills the lower triangle of each neighbourhood's covariance: size × size × count.
  void (*covary)(const FieldView& field, const ConditionedRows& rows, double* covariances);
  void (*sweepCuts)(const CutProblem& problem, const CutChains& chains);
};

// The widest that the processor runs, or a narrower one named by the environment variable SCVC_KERNELS.
const Kernels& kernels();

}  // namespace scvc
