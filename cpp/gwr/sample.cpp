#include "gwr/sample.h"

namespace scvc::gwr {

Sample::Sample(std::shared_ptr<const SiteTree> tree, const SampleInput& input, const Context& context)
    : tree_(std::move(tree)), terms_(input.terms), globals_(input.globals), rowStart_(1, 0) {
  require(terms_ >= 1 && terms_ <= 64 && globals_ >= 0 && globals_ <= 1024, "1 to 64 terms and at most 1024 globals");
  require(countOf(input.rowStart) == tree_->sites() + 1 && input.rowStart[0] == 0 &&
              std::is_sorted(input.rowStart.begin(), input.rowStart.end()) && input.rowStart.back() > 0,
          "row offsets that rise from 0, one more than the sites");
  const int width = terms_ + globals_ + 1;
  require(input.values.size() == static_cast<std::size_t>(input.rowStart.back()) * width && allFinite(input.values),
          "finite values for each row");
  require(observations() >= 1, "a positive count of observations");

  const Eigen::Map<const Matrix> given(input.values.data(), width, input.rowStart.back());
  Matrix columns(given.cols(), width);
  for (int source = 0; source < tree_->sites(); ++source) {
    context.checkpoint();
    const int first = input.rowStart[tree_->site(source)];
    const int count = input.rowStart[tree_->site(source) + 1] - first;
    columns.middleRows(rowStart_.back(), count) = given.middleCols(first, count).transpose();
    rowStart_.push_back(rowStart_.back() + count);
  }
  given_.resize(2, rowCount());
  given_ << columns.col(0).transpose(), columns.col(width - 1).transpose();
  orthonormalize(columns, context);
  rows_ = columns.transpose();
  moments_ = momentsWith(rows_.bottomRows(globals_ + 1), context);
  tree_->interpolate(moments_, context);
}

// Gram and Schmidt's process, twice over for accuracy. The same steps on the identity give the transform.
void Sample::orthonormalize(Matrix& columns, const Context& context) {
  const Index size = columns.cols() - 1;
  Matrix steps = Matrix::Identity(size + 1, size + 1);
  for (Index j = 0; j <= size; ++j) {
    const double length = columns.col(j).stableNorm();
    for (Index i = 0; i < 2 * j; ++i) {
      context.checkpoint();
      const double share = columns.col(i % j).dot(columns.col(j)) / observations();
      columns.col(j) -= share * columns.col(i % j);
      steps.col(j) -= share * steps.col(i % j);
    }
    const double left = columns.col(j).stableNorm();
    // An exact fit leaves only rounding, in which no search should find a pattern.
    if (j == size && left <= 1e-14 * length) columns.col(j).setZero();
    const double unit = j < size ? left / std::sqrt(observations()) : 1;
    columns.col(j) /= unit;
    steps.col(j) /= unit;
  }
  if (!steps.allFinite() || !std::isfinite(columns.squaredNorm())) throw singularSystem();
  transform_ = steps.topLeftCorner(size, size);
  leastSquares_ = -steps.col(size).head(size);
}

Matrix Sample::momentsWith(const ConstMatrixRef& responses, const Context& context) const {
  Matrix moments = zeroChannels(triangleSize(terms_) + terms_ * responses.rows(), *tree_);
  for (int source = 0; source < tree_->sites(); ++source) {
    for (int row = firstRow(source); row < firstRow(source + 1); ++row) {
      context.checkpoint();
      double* channel = &moments(0, source);
      for (int k = 0; k < terms_; ++k) {
        for (int l = 0; l <= k; ++l) *channel++ += rows_(k, row) * rows_(l, row);
      }
      for (Index j = 0; j < responses.rows(); ++j) {
        for (int k = 0; k < terms_; ++k) *channel++ += rows_(k, row) * responses(j, row);
      }
    }
  }
  return moments;
}

}  // namespace scvc::gwr
