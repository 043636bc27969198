#pragma once

#include <utility>
#include <vector>

#include "support/context.h"
#include "support/matrix.h"

namespace scvc {

// An order of elimination that keeps the factor sparse.
std::vector<int> minimumDegreeOrder(int count, const std::vector<std::pair<int, int>>& links);

// A sparse symmetric matrix of dense blocks, which is filled, factored, and then perhaps inverted, all in place.
class BlockCholesky {
 public:
  // `links` are the off-diagonal blocks that may be set, or read from the inverse.
  BlockCholesky(const std::vector<int>& sizes, const std::vector<std::pair<int, int>>& links, const Context& context);

  void set(int i, int j, const Matrix& value);

  // Returns false if the matrix is not positive definite.
  bool factor(const Context& context);
  void solve(std::vector<Vector>& right) const;
  // With L Lᵀ the matrix, applies L⁻ᵀ. That turns independent normals into a draw whose covariance is the inverse.
  void solveUpper(std::vector<Vector>& right) const;
  double logDeterminant() const { return logDeterminant_; }

  // Replaces the factor by the inverse's blocks on the factor's pattern (Takahashi's recurrence).
  void invert(const Context& context);
  Matrix get(int i, int j) const;
  bool has(int i, int j) const;  // whether that block is on the pattern

  // Multiply-adds in one factorisation.
  double work() const { return work_; }

 private:
  // One block column, in elimination order.
  struct Column {
    int node = 0;
    Index size = 0;
    std::vector<int> below;     // later columns, ascending
    std::vector<Index> offset;  // where each begins in `panel`, and the total
    Matrix diagonal;            // once factored, T = L⁻¹
    Matrix panel;

    Index offsetOf(int row) const;
    int shares() const;  // of its updates, which may run side by side
  };

  void analyse(const std::vector<std::pair<int, int>>& links);
  template <class Solve>
  void byColumn(std::vector<Vector>& right, const Solve& solve) const;
  void forward(std::vector<Vector>& right) const;
  void backward(std::vector<Vector>& right) const;
  template <class Visit>
  void forEachBlockBelow(const Column& column, int first, const Visit& visit);

  std::vector<int> sizes_;
  std::vector<Column> columns_;
  // Where small blocks fill most of the factor, it is one column, and this is each block's place in it.
  std::vector<Index> denseOffset_;
  std::vector<int> position_;
  double logDeterminant_ = 0;
  double work_ = 0;
};

}  // namespace scvc
