#include "admm/sparse_cholesky.h"

#include <array>
#include <new>

#include "support/failure.h"

namespace scvc {
namespace {

// Between checkpoints: a few milliseconds with hundreds of unknowns at a site.
constexpr std::size_t kRowsAtOnce = 256;

// What cholmod_factorize does with a simplicial factor in the natural order, but in steps that can be cancelled.
void factorize(cholmod_sparse& matrix, cholmod_factor& factor, cholmod_common& common, const Context& context) {
  std::array<double, 2> shift{};
  factor.is_ll = 1;
  for (std::size_t row = 0; row < matrix.nrow && common.status == CHOLMOD_OK; row += kRowsAtOnce) {
    context.checkpoint();
    cholmod_rowfac(&matrix, nullptr, shift.data(), row, std::min(matrix.nrow, row + kRowsAtOnce), &factor, &common);
  }
}

}  // namespace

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

SparseCholesky::SparseCholesky(UpperTriangle matrix, const Context& context) {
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
  try {
    if (factor_ != nullptr) factorize(view, *factor_, owner_.common_, context);
  } catch (...) {
    cholmod_free_factor(&factor_, &owner_.common_);
    throw;
  }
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
