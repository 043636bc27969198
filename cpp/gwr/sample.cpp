#include "gwr/sample.h"

#include <Eigen/QR>

namespace scvc::gwr {
namespace {

// So many rows stay in the cache, and a cancellation need not wait long.
constexpr Index kRowsAtOnce = 512;
// Of the response's length. An exact fit leaves only rounding, in which no search should find a pattern.
constexpr double kRounding = 1e-13;

// R of the QR decomposition of the transpose. Each run of rows is stacked under the last R, and decomposed with it.
Matrix triangularFactor(const Matrix& rows, const Context& context) {
  const Index width = rows.rows();
  Matrix stack = Matrix::Zero(width + kRowsAtOnce, width);
  for (Index first = 0; first < rows.cols(); first += kRowsAtOnce) {
    context.checkpoint();
    const Index count = std::min(kRowsAtOnce, rows.cols() - first);
    stack.middleRows(width, count) = rows.middleCols(first, count).transpose();
    MatrixRef filled = stack.topRows(width + count);
    const Eigen::HouseholderQR<MatrixRef> inPlace(filled);
    stack.topRows(width).triangularView<Eigen::StrictlyLower>().setZero();
  }
  return stack.topRows(width);
}

}  // namespace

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
  rows_.resize(width, given.cols());
  for (int source = 0; source < tree_->sites(); ++source) {
    context.checkpoint();
    const int first = input.rowStart[tree_->site(source)];
    const int count = input.rowStart[tree_->site(source) + 1] - first;
    rows_.middleCols(rowStart_.back(), count) = given.middleCols(first, count);
    rowStart_.push_back(rowStart_.back() + count);
  }
  given_.resize(2, rowCount());
  given_ << rows_.row(0), rows_.row(width - 1);
  orthonormalize(context);
  moments_ = momentsWith(rows_.bottomRows(globals_ + 1), context);
  tree_->interpolate(moments_, context);
}

// With R's last row replaced by (0, …, 0, 1), the last column of its inverse takes the response to its residual.
void Sample::orthonormalize(const Context& context) {
  const Index size = rows_.rows() - 1;
  // Powers of two, which round nothing, keep the columns' squares in range.
  const Vector scales = rows_.cwiseAbs().rowwise().maxCoeff().unaryExpr(
      [](double largest) { return largest > 0 ? std::ldexp(1.0, std::ilogb(largest)) : 1.0; });
  rows_.array().colwise() /= scales.array();
  Matrix factor = triangularFactor(rows_, context);
  const bool exact = std::abs(factor(size, size)) <= kRounding * factor.col(size).norm();
  for (Index j = 0; j < size; ++j) factor.row(j) /= std::copysign(std::sqrt(observations()), factor(j, j));
  factor(size, size) = 1 / scales[size];
  const Matrix steps = factor.triangularView<Eigen::Upper>().solve(Matrix::Identity(size + 1, size + 1));
  for (Index first = 0; first < rows_.cols(); first += kRowsAtOnce) {
    context.checkpoint();
    auto run = rows_.middleCols(first, std::min(kRowsAtOnce, rows_.cols() - first));
    run = dense::inner(steps, run);
  }
  if (exact) rows_.row(size).setZero();
  const Matrix fromGiven = steps.array().colwise() / scales.array();
  if (!fromGiven.allFinite() || !std::isfinite(rows_.squaredNorm())) throw singularSystem();
  transform_ = fromGiven.topLeftCorner(size, size);
  leastSquares_ = -fromGiven.col(size).head(size);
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
