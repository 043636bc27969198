#pragma once

#include "support/matrix.h"

// Dense algebra by the textbook's loops, apart from the kernels that are being checked.
namespace scvc::checks {

// aᵀ b
inline Matrix crossProduct(const Matrix& a, const Matrix& b) {
  Matrix c = Matrix::Zero(a.cols(), b.cols());
  for (Index j = 0; j < b.cols(); ++j) {
    for (Index i = 0; i < a.cols(); ++i) {
      const double* left = a.data() + i * a.rows();
      const double* right = b.data() + j * a.rows();
      double total = 0;
      for (Index k = 0, size = a.rows(); k < size; ++k) total += left[k] * right[k];
      c(i, j) = total;
    }
  }
  return c;
}

inline Matrix times(const Matrix& a, const Matrix& b) { return crossProduct(a.transpose(), b); }

// Of a positive definite matrix, by Gauss and Jordan's elimination in place.
inline Matrix inverseOf(Matrix a) {
  const Index size = a.rows();
  for (Index j = 0; j < size; ++j) {
    double* pivot = &a(0, j);
    const double scale = 1 / pivot[j];
    pivot[j] = 1;
    for (Index i = 0; i < size; ++i) pivot[i] *= scale;
    for (Index k = 0; k < size; ++k) {
      if (k == j) continue;
      double* column = &a(0, k);
      const double share = column[j];
      column[j] = 0;
      for (Index i = 0; i < size; ++i) column[i] -= share * pivot[i];
    }
  }
  return a;
}

// Of a positive definite matrix, from the pivots of Gauss's elimination.
inline double logDeterminantOf(Matrix a) {
  double total = 0;
  for (Index j = 0, size = a.rows(); j < size; ++j) {
    const double* pivot = &a(0, j);
    total += std::log(pivot[j]);
    for (Index k = j + 1; k < size; ++k) {
      double* column = &a(0, k);
      const double share = column[j] / pivot[j];
      for (Index i = j + 1; i < size; ++i) column[i] -= share * pivot[i];
    }
  }
  return total;
}

// aᵀ m b
inline Matrix sandwich(const Matrix& a, const Matrix& m, const Matrix& b) { return crossProduct(a, times(m, b)); }

}  // namespace scvc::checks
