#include "admm/sparse_cholesky.h"

#include <new>

#include "support/failure.h"

namespace scvc {

CholmodWorkspace::CholmodWorkspace() {
  cholmod_start(&common_);
  common_.print = 0;
  common_.supernodal = CHOLMOD_SIMPLICIAL;
  common_.final_ll = 1;
  common_.nmethods = 1;
  common_.method[0].ordering = CHOLMOD_NATURAL;
  common_.postorder = 0;
  common_.grow2 = 0;
}

CholmodWorkspace::~CholmodWorkspace() {
  cholmod_free_dense(&solution_, &common_);
  cholmod_free_dense(&permuted_, &common_);
  cholmod_free_dense(&scratch_, &common_);
  cholmod_finish(&common_);
}

SparseCholesky::SparseCholesky(UpperTriangle matrix) {
  cholmod_sparse view{};
  view.nrow = view.ncol = matrix.start.size() - 1;
  view.nzmax = matrix.row.size();
  view.p = matrix.start.data();
  view.i = matrix.row.data();
  view.x = matrix.value.data();
  view.stype = 1;
  view.itype = CHOLMOD_INT;
  view.xtype = CHOLMOD_REAL;
  view.dtype = CHOLMOD_DOUBLE;
  view.packed = 1;

  factor_ = cholmod_analyze(&view, &owner_.common_);
  if (factor_ != nullptr) cholmod_factorize(&view, factor_, &owner_.common_);
  const int status = owner_.common_.status;
  if (status == CHOLMOD_OK) return;
  cholmod_free_factor(&factor_, &owner_.common_);
  if (status == CHOLMOD_OUT_OF_MEMORY || status == CHOLMOD_TOO_LARGE) throw std::bad_alloc();
  throw singularSystem();
}

SparseCholesky::~SparseCholesky() { cholmod_free_factor(&factor_, &owner_.common_); }

Eigen::Map<const Vector> SparseCholesky::solve(Vector& right, CholmodWorkspace& workspace) const {
  cholmod_dense view{};
  view.nrow = view.nzmax = view.d = right.size();
  view.ncol = 1;
  view.x = right.data();
  view.xtype = CHOLMOD_REAL;
  view.dtype = CHOLMOD_DOUBLE;
  if (cholmod_solve2(CHOLMOD_A, factor_, &view, nullptr, &workspace.solution_, nullptr, &workspace.permuted_,
                     &workspace.scratch_, &workspace.common_) == 0) {
    throw std::bad_alloc();
  }
  return {static_cast<const double*>(workspace.solution_->x), right.size()};
}

}  // namespace scvc
