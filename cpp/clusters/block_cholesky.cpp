#include "clusters/block_cholesky.h"

#include <amd.h>

#include <iterator>
#include <new>
#include <numeric>

#include "support/distinct.h"
#include "tree.h"

namespace scvc {
namespace {

constexpr Index kWidestColumn = 192;  // Wider ones multiply no faster, and leave too little to share among threads.

// Of eliminating a column, in multiply-adds. Each entry that it updates is also fetched and stored, and it has a fixed
// cost.
double costOf(Index width, Index height) {
  constexpr double kPerEntry = 16;
  constexpr double kPerColumn = 10000;
  const auto all = static_cast<double>(width + height);
  return (static_cast<double>(width) * all * all + kPerEntry * static_cast<double>(height * height)) / 2 + kPerColumn;
}

}  // namespace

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
    : position_(sizes.size()), start_{0} {
  for (const int block : minimumDegreeOrder(countOf(sizes), links)) {
    position_[block] = countOf(start_) - 1;
    start_.push_back(start_.back() + sizes[block]);
  }
  std::vector<std::vector<int>> below(sizes.size());
  for (const auto& [i, j] : links)
    below[std::min(position_[i], position_[j])].push_back(std::max(position_[i], position_[j]));
  analyse(std::move(below));
  const auto widthOf = [&](const Column& column) { return start_[column.end] - start_[column.first]; };
  double entries = 0;
  for (const Column& column : columns_) entries += 1.0 * (widthOf(column) + column.offset.back()) * widthOf(column);
  context.requireMemory(16 * entries, "So many clusters");
  for (Column& column : columns_) {
    column.diagonal.setZero(widthOf(column), widthOf(column));
    column.panel.setZero(column.offset.back(), widthOf(column));
    for (int a = 0; a < countOf(column.below); ++a) {
      if (a == 0 || columnAt_[column.below[a]] != columnAt_[column.below[a - 1]]) column.groups.push_back(a);
    }
    column.groups.push_back(countOf(column.below));
  }
}

// A block joins the column before it if that saves time, and if it is that column's parent or sibling in the tree of
// elimination, so that no later column gains a block.
void BlockCholesky::analyse(std::vector<std::vector<int>> below) {
  for (std::vector<int>& own : below) {
    sortDistinct(own);
    if (!own.empty()) below[own[0]].insert(below[own[0]].end(), own.begin() + 1, own.end());
  }
  const auto heightOf = [&](const std::vector<int>& positions) {
    return std::accumulate(positions.begin(), positions.end(), Index{0},
                           [&](Index sum, int at) { return sum + sizeAt(at); });
  };
  int first = 0;
  std::vector<int> open = below[0];
  std::vector<int> both;
  for (int j = 1; j < countOf(below); ++j) {
    const Index width = start_[j] - start_[first];
    const bool isParent = !open.empty() && open[0] == j;
    const bool related = isParent || open.empty() || (!below[j].empty() && open[0] == below[j][0]);
    both.clear();
    std::set_union(open.begin() + (isParent ? 1 : 0), open.end(), below[j].begin(), below[j].end(),
                   std::back_inserter(both));
    if (related && width + sizeAt(j) <= kWidestColumn &&
        costOf(width + sizeAt(j), heightOf(both)) <=
            costOf(width, heightOf(open)) + costOf(sizeAt(j), heightOf(below[j]))) {
      open.swap(both);
    } else {
      addColumn(std::exchange(first, j), j, std::exchange(open, std::move(below[j])));
    }
  }
  addColumn(first, countOf(below), std::move(open));
}

void BlockCholesky::addColumn(int first, int end, std::vector<int> below) {
  columnAt_.resize(end, countOf(columns_));
  std::vector<Index> offset{0};
  for (const int row : below) offset.push_back(offset.back() + sizeAt(row));
  columns_.push_back({first, end, std::move(below), std::move(offset), {}, {}, {}});
}

Eigen::Block<Matrix> BlockCholesky::stored(int row, int position) {
  Column& column = columns_[columnAt_[position]];
  const Index left = start_[position] - start_[column.first];
  if (row < column.end)
    return column.diagonal.block(start_[row] - start_[column.first], left, sizeAt(row), sizeAt(position));
  const auto place = std::lower_bound(column.below.begin(), column.below.end(), row) - column.below.begin();
  return column.panel.block(column.offset[place], left, sizeAt(row), sizeAt(position));
}

// Only the lower triangle is read.
void BlockCholesky::set(int i, int j, const Matrix& value) {
  if (position_[i] >= position_[j]) {
    stored(position_[i], position_[j]) = value;
  } else {
    stored(position_[j], position_[i]) = value.transpose();
  }
}

Matrix BlockCholesky::get(int i, int j) const {
  const auto block = const_cast<BlockCholesky&>(*this).stored(std::max(position_[i], position_[j]),
                                                              std::min(position_[i], position_[j]));
  return position_[i] >= position_[j] ? Matrix(block) : Matrix(block.transpose());
}

bool BlockCholesky::has(int i, int j) const {
  const auto [position, row] = std::minmax({position_[i], position_[j]});
  const Column& column = columns_[columnAt_[position]];
  return row < column.end || std::binary_search(column.below.begin(), column.below.end(), row);
}

// Where the column's rows from a group on meet that group's rows: visit(the stored block, the row and the column at
// which it begins), both counted in the panel from the group's start.
template <class Visit>
void BlockCholesky::forEachBlockBelow(const Column& column, int group, std::vector<Run>& runs, const Visit& visit) {
  const int first = column.groups[group];
  Column& target = columns_[columnAt_[column.below[first]]];
  const Index width = target.diagonal.rows();
  runs.clear();
  for (int b = first, at = 0; b < countOf(column.below); ++b) {
    const int row = column.below[b];
    while (row >= target.end && target.below[at] != row) ++at;
    const Index to = row < target.end ? start_[row] - start_[target.first] : width + target.offset[at];
    if (!runs.empty() && to != width && runs.back().to + runs.back().length == to) {
      runs.back().length += sizeAt(row);
    } else if (sizeAt(row) > 0) {
      runs.push_back({column.offset[b] - column.offset[first], to, sizeAt(row)});
    }
  }
  for (const Run& across : runs) {
    if (across.to >= width) return;
    for (const auto& [from, to, length] : runs) {
      visit((to < width ? target.diagonal : target.panel)
                .block(to < width ? to : to - width, across.to, length, across.length),
            from, across.from);
    }
  }
}

// The count depends on the matrix alone, so that the rounding does not depend on the threads.
int BlockCholesky::Column::shares() const {
  constexpr double kWorkPerShare = 1e6;  // multiply-adds, which outweigh waking a thread
  const double most = std::clamp(countOf(groups) - 1, 1, 8);
  return static_cast<int>(std::clamp(1.0 * panel.size() * panel.rows() / 2 / kWorkPerShare, 1.0, most));
}

bool BlockCholesky::factor(const Context& context) {
  for (Column& column : columns_) {
    if (!dense::invertCholesky(column.diagonal)) return false;
    logDeterminant_ += dense::logDeterminant(column.diagonal);
    column.panel = dense::outer(column.panel, column.diagonal);
    const int shares = column.shares();
    context.parallelFor(shares, [&](int share, int) {
      std::vector<Run> runs;
      for (int group = share; group + 1 < countOf(column.groups); group += shares) {
        context.checkpoint();
        const Index start = column.offset[column.groups[group]];
        const auto rows = column.panel.bottomRows(column.panel.rows() - start);
        const Matrix update = dense::outer(rows, rows.topRows(column.offset[column.groups[group + 1]] - start));
        forEachBlockBelow(column, group, runs, [&](Eigen::Block<Matrix> block, Index row, Index left) {
          block -= update.block(row, left, block.rows(), block.cols());
        });
      }
    });
  }
  return true;
}

Vector BlockCholesky::joined(const std::vector<Vector>& parts) const {
  Vector whole(start_.back());
  for (int i = 0; i < countOf(parts); ++i) whole.segment(start_[position_[i]], parts[i].size()) = parts[i];
  return whole;
}

void BlockCholesky::split(const Vector& whole, std::vector<Vector>& parts) const {
  for (int i = 0; i < countOf(parts); ++i) parts[i] = whole.segment(start_[position_[i]], parts[i].size());
}

void BlockCholesky::solve(std::vector<Vector>& right) const {
  Vector whole = joined(right);
  forward(whole);
  backward(whole);
  split(whole, right);
}

void BlockCholesky::solveUpper(std::vector<Vector>& right) const {
  Vector whole = joined(right);
  backward(whole);
  split(whole, right);
}

void BlockCholesky::forward(Vector& right) const {
  for (const Column& column : columns_) {
    auto own = right.segment(start_[column.first], column.diagonal.rows());
    own = dense::product(column.diagonal, own);
    const Vector stacked = dense::product(column.panel, own);
    for (int a = 0; a < countOf(column.below); ++a)
      right.segment(start_[column.below[a]], sizeAt(column.below[a])) -=
          stacked.segment(column.offset[a], sizeAt(column.below[a]));
  }
}

void BlockCholesky::backward(Vector& right) const {
  Vector stacked;
  for (auto column = columns_.rbegin(); column != columns_.rend(); ++column) {
    stacked.resize(column->panel.rows());
    for (int a = 0; a < countOf(column->below); ++a)
      stacked.segment(column->offset[a], sizeAt(column->below[a])) =
          right.segment(start_[column->below[a]], sizeAt(column->below[a]));
    auto own = right.segment(start_[column->first], column->diagonal.rows());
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
      std::vector<Run> runs;
      for (int group = share; group + 1 < countOf(column->groups); group += countOf(sums)) {
        context.checkpoint();
        const Index start = column->offset[column->groups[group]];
        const Index size = column->offset[column->groups[group + 1]] - start;
        const Index rest = multipliers.rows() - start - size;
        Matrix known(size + rest, size);
        forEachBlockBelow(*column, group, runs, [&](const Eigen::Block<Matrix>& block, Index row, Index left) {
          known.block(row, left, block.rows(), block.cols()) = block;
        });
        dense::addProduct(sum.bottomRows(size + rest), -1, known, multipliers.middleRows(start, size));
        dense::addInner(sum.middleRows(start, size), -1, known.bottomRows(rest), multipliers.bottomRows(rest));
      }
    });
    column->panel = std::move(sums[0]);
    for (int share = 1; share < countOf(sums); ++share) column->panel += sums[share];
    column->diagonal = dense::inverseFrom(column->diagonal);
    dense::addInner(column->diagonal, -1, multipliers, column->panel);
  }
}

}  // namespace scvc
