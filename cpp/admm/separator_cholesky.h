#pragma once

#include "admm/dissection.h"
#include "admm/sparse_cholesky.h"

namespace scvc {

// CHOLMOD's factor of the condensed Π, read back as dense blocks. Children come before their parents and γ last, so
// there is no fill.
class SeparatorCholesky {
 public:
  // By separator, its rows of the matrix: against its own unknowns, then its parent's and γ. The root's own include γ.
  SeparatorCholesky(const Dissection& dissection, std::vector<Matrix> rows, const Context& context);

  // With S = L Lᵀ the separator's Schur complement, and C its coupling to the parent's unknowns: L⁻¹ and L⁻¹C.
  std::pair<Matrix, Matrix> blocksOf(int separator) const;

 private:
  int offsetOf(int separator) const { return (countOf(dissection_.separators) - 1 - separator) * columns_; }
  UpperTriangle assemble(std::vector<Matrix> rows, const Context& context) const;

  const Dissection& dissection_;
  int columns_;
  SparseCholesky factor_;
};

}  // namespace scvc
