#pragma once

#include "support/matrix.h"

namespace scvc::gwr {

inline Index triangleSize(Index size) { return size * (size + 1) / 2; }

// A symmetric matrix from its lower triangle, stored by rows.
void unpackTriangle(const double* packed, Matrix& matrix);

// Inverts small positive semidefinite matrices in the directions that they determine.
class PseudoInverse {
 public:
  explicit PseudoInverse(Index size) : inverse_(size, size), null_(size, 0) {}

  // An eigenvalue counts as zero if it is negligible beside `scale`.
  void compute(const Matrix& matrix, double scale);

  const Matrix& inverse() const { return inverse_; }
  const Matrix& null() const { return null_; }  // an orthonormal basis of the other directions

 private:
  bool invertRegular(const Matrix& matrix, double least);

  Matrix inverse_;
  Matrix null_;
};

}  // namespace scvc::gwr
