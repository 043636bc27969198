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

 private:
  // Consecutive blocks in the order of elimination, which share the blocks below them: a supernode.
  struct Column {
    int first = 0;
    int end = 0;
    std::vector<int> below;     // later blocks, ascending
    std::vector<Index> offset;  // where each begins in `panel`, and the total
    std::vector<int> groups;    // where in `below` each later column's blocks begin, and the end
    Matrix diagonal;            // once factored, T = L⁻¹
    Matrix panel;

    int shares() const;  // of its updates, which may run side by side
  };

  // Rows that are consecutive both in a panel and in a later column.
  struct Run {
    Index from;
    Index to;  // counted from the top of that column's diagonal
    Index length;
  };

  void analyse(std::vector<std::vector<int>> below);
  void addColumn(int first, int end, std::vector<int> below);
  // The stored block of two positions, the first being no earlier.
  Eigen::Block<Matrix> stored(int row, int position);
  Vector joined(const std::vector<Vector>& parts) const;
  void split(const Vector& whole, std::vector<Vector>& parts) const;
  void forward(Vector& right) const;
  void backward(Vector& right) const;
  template <class Visit>
  void forEachBlockBelow(const Column& column, int group, std::vector<Run>& runs, const Visit& visit);
  Index sizeAt(int position) const { return start_[position + 1] - start_[position]; }

  std::vector<int> position_;  // by block
  std::vector<Index> start_;   // by position: its first row, and the total
  std::vector<int> columnAt_;  // by position
  std::vector<Column> columns_;
  double logDeterminant_ = 0;
};

}  // namespace scvc
