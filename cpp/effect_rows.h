#pragma once

#include <Eigen/SparseCore>

#include "observations.h"
#include "support/context.h"

namespace scvc {

using SparseRows = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using SparseEntries = std::vector<Eigen::Triplet<double>>;
SparseRows sparseOf(const SparseEntries& entries, Index rows, Index columns);

// Sets t to the shares that a visit's reduced rows have of one of its weighted rows, x.
void rotationOf(const ConstMatrixRef& reduced, const Vector& x, Vector& t);

// The effects' columns, rotated as a problem's rows are.
class EffectRows {
 public:
  // `rows` are the reduced ones, as columns. One more visit marks where they end.
  EffectRows(const Observations& given, const ConstMatrixRef& rows, const std::vector<Visit>& visits,
             const Context& context);

  const SparseRows& reduced() const { return reduced_; }  // Z, by reduced row
  // Over the left-over rows: ZᵀZ, and Zᵀ(w, y).
  const SparseRows& leftoverGram() const { return leftoverGram_; }
  const Matrix& leftoverRight() const { return leftoverRight_; }

  // What the effects add to the problem's left-over squares.
  double leftoverSquares(const Vector& gamma, const Vector& effects) const;

 private:
  SparseRows reduced_;
  SparseRows leftoverGram_;
  Matrix leftoverRight_;
};

}  // namespace scvc
