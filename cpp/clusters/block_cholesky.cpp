#include "clusters/block_cholesky.h"

#include <amd.h>

#include <new>
#include <numeric>

#include "tree.h"

namespace scvc {

std::vector<int> minimumDegreeOrder(int count, const std::vector<std::pair<int, int>>& links) {
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  if (links.empty()) return order;
  std::vector<int> ends;
  for (const auto& [i, j] : links) ends.insert(ends.end(), {i, j});
  const Adjacency pattern(count, ends);
  if (amd_order(count, pattern.start.data(), pattern.neighbor.data(), order.data(), nullptr, nullptr) < 0) {
    throw std::bad_alloc();
  }
  return order;
}

BlockCholesky::BlockCholesky(const std::vector<int>& sizes, const std::vector<std::pair<int, int>>& links,
                             const Context& context)
    : sizes_(sizes), columns_(sizes.size()), position_(sizes.size()) {
  analyse(links);
  const double total = std::accumulate(sizes.begin(), sizes.end(), 0.0);
  if (total * total * total / 3 <= work_) {
    denseOffset_.assign(1, 0);
    for (const int size : sizes) denseOffset_.push_back(denseOffset_.back() + size);
    columns_.assign(1, {0, denseOffset_.back(), {}, {0}, {}, {}});
    work_ = total * total * total / 3;
  }
  double entries = 0;
  for (const Column& column : columns_) entries += 1.0 * (column.size + column.offset.back()) * column.size;
  context.requireMemory(16 * entries, "So many clusters");
  for (Column& column : columns_) {
    column.diagonal.setZero(column.size, column.size);
    column.panel.setZero(column.offset.back(), column.size);
  }
}

void BlockCholesky::analyse(const std::vector<std::pair<int, int>>& links) {
  constexpr double kWorkPerBlock = 600;  // what handling a block costs, in multiply-adds, however small it is
  const std::vector<int> order = minimumDegreeOrder(countOf(sizes_), links);
  for (int j = 0; j < countOf(order); ++j) {
    position_[order[j]] = j;
    columns_[j].node = order[j];
    columns_[j].size = sizes_[order[j]];
  }
  for (const auto& [i, j] : links) {
    columns_[std::min(position_[i], position_[j])].below.push_back(std::max(position_[i], position_[j]));
  }
  for (Column& column : columns_) {
    std::vector<int>& below = column.below;
    std::sort(below.begin(), below.end());
    below.erase(std::unique(below.begin(), below.end()), below.end());
    if (!below.empty()) columns_[below[0]].below.insert(columns_[below[0]].below.end(), below.begin() + 1, below.end());
    column.offset.assign(1, 0);
    for (const int row : below) column.offset.push_back(column.offset.back() + columns_[row].size);
    const auto height = static_cast<double>(column.size + column.offset.back());
    work_ += height * height * static_cast<double>(column.size) / 2 + kWorkPerBlock * below.size() * below.size();
  }
}

Index BlockCholesky::Column::offsetOf(int row) const {
  return offset[std::lower_bound(below.begin(), below.end(), row) - below.begin()];
}

void BlockCholesky::set(int i, int j, const Matrix& value) {
  if (!denseOffset_.empty()) {
    columns_[0].diagonal.block(denseOffset_[j], denseOffset_[i], sizes_[j], sizes_[i]) = value.transpose();
    columns_[0].diagonal.block(denseOffset_[i], denseOffset_[j], sizes_[i], sizes_[j]) = value;
    return;
  }
  Column& column = columns_[std::min(position_[i], position_[j])];
  if (i == j) {
    column.diagonal = value;
  } else if (position_[i] > position_[j]) {
    column.panel.middleRows(column.offsetOf(position_[i]), value.rows()) = value;
  } else {
    column.panel.middleRows(column.offsetOf(position_[j]), value.cols()) = value.transpose();
  }
}

Matrix BlockCholesky::get(int i, int j) const {
  if (!denseOffset_.empty()) return columns_[0].diagonal.block(denseOffset_[i], denseOffset_[j], sizes_[i], sizes_[j]);
  const Column& column = columns_[std::min(position_[i], position_[j])];
  if (i == j) return column.diagonal;
  const int row = std::max(position_[i], position_[j]);
  const auto block = column.panel.middleRows(column.offsetOf(row), columns_[row].size);
  return position_[i] > position_[j] ? Matrix(block) : Matrix(block.transpose());
}

bool BlockCholesky::has(int i, int j) const {
  if (i == j || !denseOffset_.empty()) return true;
  const std::vector<int>& below = columns_[std::min(position_[i], position_[j])].below;
  return std::binary_search(below.begin(), below.end(), std::max(position_[i], position_[j]));
}

// For each of the column's rows from `first` on: the stored block where it meets row `first`, and its panel offset.
template <class Visit>
void BlockCholesky::forEachBlockBelow(const Column& column, int first, const Visit& visit) {
  Column& target = columns_[column.below[first]];
  visit(MatrixRef(target.diagonal), column.offset[first]);
  int at = 0;
  for (int b = first + 1; b < countOf(column.below); ++b) {
    while (target.below[at] != column.below[b]) ++at;
    visit(MatrixRef(target.panel.middleRows(target.offset[at], columns_[column.below[b]].size)), column.offset[b]);
  }
}

// The count depends on the matrix alone, so that the rounding does not depend on the threads.
int BlockCholesky::Column::shares() const {
  constexpr double kWorkPerShare = 1e6;  // multiply-adds, which outweigh waking a thread
  constexpr double kMostShares = 8;
  return static_cast<int>(std::clamp(1.0 * panel.size() * panel.rows() / 2 / kWorkPerShare, 1.0, kMostShares));
}

bool BlockCholesky::factor(const Context& context) {
  for (Column& column : columns_) {
    if (!dense::invertCholesky(column.diagonal)) return false;
    logDeterminant_ += dense::logDeterminant(column.diagonal);
    column.panel = dense::outer(column.panel, column.diagonal);
    const int shares = column.shares();
    context.parallelFor(shares, [&](int share, int) {
      std::vector<double> room;
      for (int a = share; a < countOf(column.below); a += shares) {
        context.checkpoint();
        const Index start = column.offset[a];
        const Index height = column.panel.rows() - start;
        const Index width = column.offset[a + 1] - start;
        room.assign(height * width, 0);
        Eigen::Map<Matrix> update(room.data(), height, width);
        dense::addOuter(update, 1, column.panel.bottomRows(height), column.panel.middleRows(start, width));
        forEachBlockBelow(column, a,
                          [&](MatrixRef block, Index at) { block -= update.middleRows(at - start, block.rows()); });
      }
    });
  }
  return true;
}

template <class Solve>
void BlockCholesky::byColumn(std::vector<Vector>& right, const Solve& solve) const {
  if (denseOffset_.empty()) return solve(right);
  std::vector<Vector> whole(1, Vector(denseOffset_.back()));
  for (int i = 0; i < countOf(sizes_); ++i) whole[0].segment(denseOffset_[i], sizes_[i]) = right[i];
  solve(whole);
  for (int i = 0; i < countOf(sizes_); ++i) right[i] = whole[0].segment(denseOffset_[i], sizes_[i]);
}

void BlockCholesky::solve(std::vector<Vector>& right) const {
  byColumn(right, [this](std::vector<Vector>& parts) {
    forward(parts);
    backward(parts);
  });
}

void BlockCholesky::solveUpper(std::vector<Vector>& right) const {
  byColumn(right, [this](std::vector<Vector>& parts) { backward(parts); });
}

void BlockCholesky::forward(std::vector<Vector>& right) const {
  Vector stacked;
  for (const Column& column : columns_) {
    Vector& own = right[column.node];
    own = dense::product(column.diagonal, own);
    stacked = dense::product(column.panel, own);
    for (int a = 0; a < countOf(column.below); ++a) {
      Vector& target = right[columns_[column.below[a]].node];
      target -= stacked.segment(column.offset[a], target.size());
    }
  }
}

void BlockCholesky::backward(std::vector<Vector>& right) const {
  Vector stacked;
  for (auto column = columns_.rbegin(); column != columns_.rend(); ++column) {
    stacked.resize(column->panel.rows());
    for (int a = 0; a < countOf(column->below); ++a) {
      const Vector& known = right[columns_[column->below[a]].node];
      stacked.segment(column->offset[a], known.size()) = known;
    }
    Vector& own = right[column->node];
    dense::addInner(own, -1, column->panel, stacked);
    own = dense::inner(column->diagonal, own);
  }
}

// With M = L₂₁ T: V₂₁ = −V₂₂ M, and V₁₁ = TᵀT − Mᵀ V₂₁.
void BlockCholesky::invert(const Context& context) {
  for (auto column = columns_.rbegin(); column != columns_.rend(); ++column) {
    const Matrix multipliers = dense::product(column->panel, column->diagonal);
    std::vector<Matrix> sums(column->shares());
    context.parallelFor(countOf(sums), [&](int share, int) {
      Matrix& sum = sums[share].setZero(multipliers.rows(), multipliers.cols());
      for (int a = share; a < countOf(column->below); a += countOf(sums)) {
        context.checkpoint();
        const Index start = column->offset[a];
        const Index size = column->offset[a + 1] - start;
        const Index rest = multipliers.rows() - start - size;
        Matrix known(size + rest, size);
        forEachBlockBelow(
            *column, a, [&](const MatrixRef& block, Index at) { known.middleRows(at - start, block.rows()) = block; });
        dense::addProduct(sum.bottomRows(size + rest), -1, known, multipliers.middleRows(start, size));
        dense::addInner(sum.middleRows(start, size), -1, known.bottomRows(rest), multipliers.bottomRows(rest));
      }
    });
    column->panel = std::move(sums[0]);
    for (int share = 1; share < countOf(sums); ++share) column->panel += sums[share];
    column->diagonal = dense::inner(column->diagonal, column->diagonal);
    dense::addInner(column->diagonal, -1, multipliers, column->panel);
  }
}

}  // namespace scvc
