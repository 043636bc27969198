#include "admm/sparse_cholesky.h"

#include <array>
#include <climits>
#include <new>
#include <numeric>
#include <string_view>

#include "support/failure.h"

#ifdef SCVC_WIDE_CHOLMOD
// cmake/libraries.cmake compiles them.
extern "C" {
// NOLINTBEGIN(readability-identifier-naming): CHOLMOD's own names
decltype(cholmod_rowfac) avx2_cholmod_rowfac, avx512_cholmod_rowfac;
decltype(cholmod_solve2) avx2_cholmod_solve2, avx512_cholmod_solve2;
// NOLINTEND(readability-identifier-naming)
}
#endif

namespace scvc {
namespace {

// The routines that do CHOLMOD's arithmetic.
struct Routines {
  decltype(&cholmod_rowfac) factorRows;
  decltype(&cholmod_solve2) solve;
};

// For the same instruction set as our kernels, unless CHOLMOD is an installed copy.
Routines routines() {
#ifdef SCVC_WIDE_CHOLMOD
  const std::string_view chosen = kernels().name;
  if (chosen == "avx512") return {avx512_cholmod_rowfac, avx512_cholmod_solve2};
  if (chosen == "avx2") return {avx2_cholmod_rowfac, avx2_cholmod_solve2};
#endif
  return {cholmod_rowfac, cholmod_solve2};
}

// Between checkpoints: a few milliseconds with hundreds of unknowns at a site.
constexpr std::size_t kRowsAtOnce = 256;

// The entries in each column of the factor, as cholmod_analyze would count them if it could be cancelled. Row k of the
// factor is the union of the paths up the elimination tree from the entries of the matrix's column k.
std::vector<int> columnCounts(const UpperTriangle& matrix, const Context& context) {
  const int size = countOf(matrix.start) - 1;
  std::vector<int> counts(size, 1);
  std::vector<int> parent(size, -1);
  std::vector<int> lastRow(size);
  for (int k = 0; k < size; ++k) {
    context.checkpoint();
    lastRow[k] = k;
    for (int entry = matrix.start[k]; entry < matrix.start[k + 1]; ++entry) {
      for (int j = matrix.row[entry]; lastRow[j] != k; j = parent[j]) {
        if (parent[j] < 0) parent[j] = k;
        lastRow[j] = k;
        ++counts[j];
      }
    }
  }
  return counts;
}

// Makes the factor an identity with room for its columns. CHOLMOD would touch all those pages in one step.
void layOut(const std::vector<int>& counts, cholmod_factor& factor, cholmod_common& common, const Context& context) {
  const std::size_t total = std::accumulate(counts.begin(), counts.end(), std::size_t{0});
  if (total > INT_MAX || cholmod_change_factor(CHOLMOD_REAL, 1, 0, 1, 1, &factor, &common) == 0 ||
      cholmod_reallocate_factor(total, &factor, &common) == 0) {
    throw std::bad_alloc();
  }
  int* start = static_cast<int*>(factor.p);
  for (int j = 0; j < countOf(counts); ++j) {
    context.checkpoint();
    static_cast<int*>(factor.i)[start[j]] = j;
    static_cast<double*>(factor.x)[start[j]] = 1;
    start[j + 1] = start[j] + counts[j];
  }
}

// What cholmod_factorize does with a simplicial factor in the natural order, but in steps that can be cancelled.
void factorize(cholmod_sparse& matrix, cholmod_factor& factor, cholmod_common& common, const Context& context) {
  std::array<double, 2> shift{};
  for (std::size_t row = 0; row < matrix.nrow && common.status == CHOLMOD_OK; row += kRowsAtOnce) {
    context.checkpoint();
    routines().factorRows(&matrix, nullptr, shift.data(), row, std::min(matrix.nrow, row + kRowsAtOnce), &factor,
                          &common);
  }
}

}  // namespace

CholmodWorkspace::CholmodWorkspace() {
  cholmod_start(&common_);
  common_.print = 0;
  common_.supernodal = CHOLMOD_SIMPLICIAL;
  common_.final_ll = 1;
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

  factor_ = cholmod_allocate_factor(view.nrow, &owner_.common_);
  if (factor_ == nullptr) throw std::bad_alloc();
  try {
    layOut(columnCounts(matrix, context), *factor_, owner_.common_, context);
    factorize(view, *factor_, owner_.common_, context);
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

Eigen::Map<const Vector> SparseCholesky::solve(Vector& right, CholmodWorkspace& workspace,
                                               const Context& context) const {
  cholmod_dense view{};
  view.nrow = view.nzmax = view.d = right.size();
  view.ncol = 1;
  view.x = right.data();
  view.xtype = CHOLMOD_REAL;
  view.dtype = CHOLMOD_DOUBLE;
  // In two halves, each of which reads the whole factor, so that an abort waits for one.
  for (const int half : {CHOLMOD_L, CHOLMOD_Lt}) {
    context.checkpoint();
    if (routines().solve(half, factor_, &view, nullptr, &workspace.solution_, nullptr, &workspace.permuted_,
                         &workspace.scratch_, &workspace.common_) == 0) {
      throw std::bad_alloc();
    }
    right = Eigen::Map<const Vector>(static_cast<const double*>(workspace.solution_->x), right.size());
  }
  return {static_cast<const double*>(workspace.solution_->x), right.size()};
}

}  // namespace scvc
