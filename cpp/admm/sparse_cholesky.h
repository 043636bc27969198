#pragma once

#include <cholmod.h>

#include <vector>

#include "support/context.h"
#include "support/matrix.h"

namespace scvc {

// The upper triangle of a symmetric matrix, by columns, already in elimination order.
struct UpperTriangle {
  std::vector<int> start{0};
  std::vector<int> row;
  std::vector<double> value;

  void add(int at, double entry) {
    row.push_back(at);
    value.push_back(entry);
  }
  void endColumn() { start.push_back(static_cast<int>(row.size())); }
};

// CHOLMOD's settings and scratch, and the arrays that repeated solves reuse. One for each thread.
class CholmodWorkspace {
 public:
  CholmodWorkspace();
  ~CholmodWorkspace();
  CholmodWorkspace(const CholmodWorkspace&) = delete;
  CholmodWorkspace& operator=(const CholmodWorkspace&) = delete;

 private:
  friend class SparseCholesky;
  cholmod_common common_{};
  cholmod_dense* solution_ = nullptr;
  cholmod_dense* permuted_ = nullptr;
  cholmod_dense* scratch_ = nullptr;
};

class SparseCholesky {
 public:
  SparseCholesky(UpperTriangle matrix, const Context& context);
  ~SparseCholesky();
  SparseCholesky(const SparseCholesky&) = delete;
  SparseCholesky& operator=(const SparseCholesky&) = delete;

  // It overwrites `right`. The result lives in the workspace until its next solve.
  Eigen::Map<const Vector> solve(Vector& right, CholmodWorkspace& workspace, const Context& context) const;

  // Calls visit(row, value) for the entries of L.
  template <class Visit>
  void forEachInColumn(int column, const Visit& visit) const {
    const int start = static_cast<const int*>(factor_->p)[column];
    for (int at = start; at < start + static_cast<const int*>(factor_->nz)[column]; ++at)
      visit(static_cast<const int*>(factor_->i)[at], static_cast<const double*>(factor_->x)[at]);
  }

 private:
  CholmodWorkspace owner_;
  cholmod_factor* factor_ = nullptr;
};

}  // namespace scvc
