#include "gwr/pseudo_inverse.h"

#include <Eigen/Eigenvalues>

#include "support/failure.h"

namespace scvc::gwr {

void unpackTriangle(const double* packed, Matrix& matrix) {
  for (Index k = 0; k < matrix.rows(); ++k) {
    for (Index l = 0; l <= k; ++l) matrix(k, l) = matrix(l, k) = *packed++;
  }
}

void PseudoInverse::compute(const Matrix& matrix, double scale) {
  const double least = std::max(1e-11 * scale, 1e-100);
  if (invertRegular(matrix, least)) {
    null_.resize(matrix.rows(), 0);
    return;
  }
  const Eigen::SelfAdjointEigenSolver<Matrix> eigen(matrix);
  if (eigen.info() != Eigen::Success) throw singularSystem();
  const Index rank = (eigen.eigenvalues().array() > least).count();
  const auto kept = eigen.eigenvectors().rightCols(rank);
  inverse_ = kept.lazyProduct(eigen.eigenvalues().tail(rank).cwiseInverse().asDiagonal() * kept.transpose());
  null_ = eigen.eigenvectors().leftCols(matrix.rows() - rank);
}

// Gauss-Jordan: for two to five terms, inverting by Eigen's LLT takes three times as long, and this runs for every site
// and bandwidth. The inverse's trace bounds its largest eigenvalue.
bool PseudoInverse::invertRegular(const Matrix& matrix, double least) {
  const Index size = matrix.rows();
  inverse_ = matrix;
  for (Index k = 0; k < size; ++k) {
    if (!(inverse_(k, k) > least)) return false;
    const double reciprocal = 1 / inverse_(k, k);
    inverse_(k, k) = 1;
    for (Index i = 0; i < size; ++i) inverse_(i, k) *= reciprocal;
    for (Index j = 0; j < size; ++j) {
      if (j == k) continue;
      const double factor = inverse_(k, j);
      inverse_(k, j) = 0;
      for (Index i = 0; i < size; ++i) inverse_(i, j) -= factor * inverse_(i, k);
    }
  }
  return inverse_.trace() * least < 1;
}

}  // namespace scvc::gwr
