#pragma once

#include <Eigen/Core>
#include <vector>

#include "kernels/kernels.h"

// Eigen's types, with the cubic operations routed to the widest kernels that this processor has.
namespace scvc {

using Index = Eigen::Index;
using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using MatrixRef = Eigen::Ref<Matrix>;
using ConstMatrixRef = Eigen::Ref<const Matrix>;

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

// log det of the matrix whose inverse Cholesky factor is t.
inline double logDeterminant(const ConstMatrixRef& t) { return -2 * t.diagonal().array().log().sum(); }

}  // namespace dense
}  // namespace scvc
