#include "admm/separator_cholesky.h"

namespace scvc {
namespace {

Matrix lowerInverse(const Matrix& lower) {
  const Index size = lower.rows();
  Matrix inverse = Matrix::Identity(size, size);
  for (Index j = 0; j < size; ++j) {
    for (Index i = j; i < size; ++i) {
      inverse(i, j) /= lower(i, i);
      inverse.col(j).tail(size - i - 1) -= inverse(i, j) * lower.col(i).tail(size - i - 1);
    }
  }
  return inverse;
}

}  // namespace

SeparatorCholesky::SeparatorCholesky(const Dissection& dissection, std::vector<Matrix> rows, const Context& context)
    : dissection_(dissection),
      columns_(dissection.shape.terms * dissection.shape.basisSize),
      factor_(assemble(std::move(rows), context), context) {}

UpperTriangle SeparatorCholesky::assemble(std::vector<Matrix> rows, const Context& context) const {
  const int d = columns_;
  UpperTriangle matrix;
  const auto addRows = [&](int separator, int column, int count) {
    for (int i = 0; i < count; ++i) matrix.add(offsetOf(separator) + i, rows[separator](i, column));
  };
  for (int s = countOf(rows) - 1; s >= 0; --s) {
    context.checkpoint();
    for (int j = 0; j < rows[s].rows(); ++j) {
      if (j < d) dissection_.forEachChild(s, [&](int child) { addRows(child, d + j, d); });
      for (int other = 1; j >= d && other < countOf(rows); ++other) addRows(other, d + j, d);
      addRows(s, j, j + 1);
      matrix.endColumn();
    }
  }
  return matrix;
}

std::pair<Matrix, Matrix> SeparatorCholesky::blocksOf(int separator) const {
  const int parent = dissection_.separators[separator].parent;
  const int unknowns = columns_ + dissection_.shape.globals;
  const int size = parent < 0 ? unknowns : columns_;
  const int first = offsetOf(separator);
  Matrix lower = Matrix::Zero(size, size);
  Matrix whitened = Matrix::Zero(size, parent < 0 ? 0 : unknowns);
  for (int j = 0; j < size; ++j) {
    factor_.forEachInColumn(first + j, [&](int row, double value) {
      if (row < first + size) {
        lower(row - first, j) = value;
      } else {
        whitened(j, row - offsetOf(row < offsetOf(0) ? parent : 0)) = value;
      }
    });
  }
  return {lowerInverse(lower), whitened};
}

}  // namespace scvc
