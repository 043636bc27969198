#pragma once

#include <memory>

#include "gwr/local_regression.h"

namespace scvc::gwr {

// The data of yᵢ = xᵢᵀβ(sᵢ) + wᵢᵀγ + noise, with the rows sorted by site.
struct SampleInput {
  int terms = 0;               // p; the first is the intercept
  int globals = 0;             // q
  std::vector<int> rowStart;   // sites + 1
  std::vector<double> values;  // rows × (p + q + 1): x, w and y, each times √weight
};

// The data, made orthonormal over the whole map, with y replaced by the residual of least squares. Local regressions
// are then as well conditioned as they can be, and whatever one leaves undetermined keeps its global value.
class Sample {
 public:
  Sample(std::shared_ptr<const SiteTree> tree, const SampleInput& input, const Context& context);

  const SiteTree& tree() const { return *tree_; }
  const std::shared_ptr<const SiteTree>& sharedTree() const { return tree_; }
  int terms() const { return terms_; }
  int globals() const { return globals_; }
  double observations() const { return tree_->node(0).mass; }

  // The rows are in the tree's order: a source's begin at firstRow(source).
  int firstRow(int source) const { return rowStart_[source]; }
  int rowCount() const { return rowStart_.back(); }
  auto x(int row) const { return rows_.col(row).head(terms_); }
  auto z(int row) const { return rows_.col(row).tail(globals_ + 1); }  // (w, y)
  double rootWeight(int row) const { return given_(0, row); }
  double givenResponse(int row) const { return given_(1, row); }

  // The given columns' coefficients are leastSquares() + transform() × the orthonormal columns'.
  const Matrix& transform() const { return transform_; }
  const Vector& leastSquares() const { return leastSquares_; }
  double leastSquaresVariance() const { return rows_.bottomRows(1).squaredNorm() / observations(); }

  // LocalRegression's channels, for responses that have a column a row. Only the sites' are filled.
  Matrix momentsWith(const ConstMatrixRef& responses, const Context& context) const;

  // The regression of z = (w, y) on x, and its channels.
  const Matrix& moments() const { return moments_; }
  LocalRegression regression(const Weighting& weighting, const Accuracy& accuracy) const {
    return {*tree_, weighting, accuracy, moments_, terms_, globals_ + 1};
  }

 private:
  void orthonormalize(const Context& context);

  std::shared_ptr<const SiteTree> tree_;
  int terms_;
  int globals_;
  std::vector<int> rowStart_;
  Matrix rows_;   // (p + q + 1) × rows
  Matrix given_;  // 2 × rows
  Matrix transform_;
  Vector leastSquares_;
  Matrix moments_;
};

// Whether a given column's coefficient moves along any of these directions. `row` is its row of the transform.
template <class Row>
bool movesAlong(const Row& row, const Matrix& directions) {
  return row.lazyProduct(directions).norm() > 1e-4 * row.norm();
}

}  // namespace scvc::gwr
