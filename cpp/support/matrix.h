#pragma once

#include <Eigen/Core>
#include <vector>

#include "kernels/kernels.h"
#include "support/buffer.h"

// Eigen's types, with the cubic operations routed to the widest kernels that this processor has.
namespace scvc {

using Index = Eigen::Index;
using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using MatrixRef = Eigen::Ref<Matrix>;
using ConstMatrixRef = Eigen::Ref<const Matrix>;

// One that may have a column for each row of a table. Its entries are not set.
inline Matrix largeMatrix(Index rows, Index columns) {
  Matrix matrix(rows, columns);
  preferHugePages(matrix.data(), matrix.size() * sizeof(double));
  return matrix;
}

namespace dense {

inline MatrixView view(const ConstMatrixRef& a) {
  return {const_cast<double*>(a.data()), a.rows(), a.cols(), a.outerStride()};
}

// c += α a b
inline void addProduct(MatrixRef c, double alpha, const ConstMatrixRef& a, const ConstMatrixRef& b) {
  kernels().addProduct(view(c), alpha, view(a), view(b));
}

// c += α aᵀ b
inline void addInner(MatrixRef c, double alpha, const ConstMatrixRef& a, const ConstMatrixRef& b) {
  kernels().addInner(view(c), alpha, view(a), view(b));
}

// c += α a bᵀ
inline void addOuter(MatrixRef c, double alpha, const ConstMatrixRef& a, const ConstMatrixRef& b) {
  kernels().addOuter(view(c), alpha, view(a), view(b));
}

// c += α Σ u vᵀ
inline void addOuters(MatrixRef c, double alpha, const std::vector<OuterProduct>& terms) {
  kernels().addOuters(view(c), alpha, terms.data(), static_cast<int>(terms.size()));
}

// Replaces a symmetric matrix, read from its lower triangle, by T = L⁻¹, where L Lᵀ is that matrix. So its inverse is
// Tᵀ T. Returns false if it is not positive definite.
inline bool invertCholesky(MatrixRef a) { return kernels().invertCholesky(view(a)); }

inline Matrix product(const ConstMatrixRef& a, const ConstMatrixRef& b) {
  Matrix c = Matrix::Zero(a.rows(), b.cols());
  addProduct(c, 1, a, b);
  return c;
}

inline Matrix inner(const ConstMatrixRef& a, const ConstMatrixRef& b) {
  Matrix c = Matrix::Zero(a.cols(), b.cols());
  addInner(c, 1, a, b);
  return c;
}

inline Matrix outer(const ConstMatrixRef& a, const ConstMatrixRef& b) {
  Matrix c = Matrix::Zero(a.rows(), b.rows());
  addOuter(c, 1, a, b);
  return c;
}

// Tᵀ T, for a lower triangle. Its rows are taken in strips, and each only as far as the diagonal.
inline Matrix inverseFrom(const ConstMatrixRef& t) {
  const Index strip = std::max<Index>(16, t.rows() / 8);
  Matrix c = Matrix::Zero(t.rows(), t.rows());
  for (Index first = 0; first < t.rows(); first += strip) {
    const Index end = std::min(first + strip, t.rows());
    const auto part = t.block(first, 0, end - first, end);
    addInner(c.topLeftCorner(end, end), 1, part, part);
  }
  return c;
}

// log det of the matrix whose inverse Cholesky factor is t.
inline double logDeterminant(const ConstMatrixRef& t) { return -2 * t.diagonal().array().log().sum(); }

}  // namespace dense
}  // namespace scvc
