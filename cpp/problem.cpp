#include "problem.h"

#include <Eigen/Jacobi>

#include "effect_rows.h"

namespace scvc {
namespace {

// Rotations fold `row` into the triangle's columns, and leave it zero in as many leading places. An entry under its
// `rounding` is what an earlier rotation left of a repeated value, and starts no column.
void absorb(Matrix& triangle, Eigen::Ref<Vector> row, const Eigen::Ref<const Vector>& rounding) {
  for (Index j = 0; j < triangle.cols(); ++j) {
    if (std::abs(row[j]) <= rounding[j]) continue;
    Eigen::JacobiRotation<double> rotation;
    rotation.makeGivens(triangle(j, j), row[j]);
    for (Index i = j; i < triangle.rows(); ++i) {
      const double kept = triangle(i, j);
      triangle(i, j) = rotation.c() * kept - rotation.s() * row[i];
      row[i] = rotation.c() * row[i] + rotation.s() * kept;
    }
  }
}

}  // namespace

Problem::Problem(Observations observed, SiteBasis basis, const std::optional<std::vector<int>>& tree,
                 const Context& context)
    : observed_(std::make_shared<const Observations>(std::move(observed))),
      terms_(observed_->terms),
      globals_(observed_->globals),
      basis_(std::move(basis)) {
  observed_->validate();
  require(basisSize() == 1 || (basisSize() >= 3 && basisSize() <= 1024), "a basis of 1, or 3 to 1024");
  require(basis_->cols() == observed_->sites(), "a basis for each site");
  if (tree) tree_ = std::make_shared<const Tree>(observed_->sites(), *tree);
  reduceRows(context);
  if (observed_->effects.empty()) return;
  std::vector<Visit> all(visits() + 1);
  for (int index = 0; index <= visits(); ++index) all[index] = visit(index);
  effects_ =
      std::make_shared<const EffectRows>(*observed_, Matrix::Map(values_.data(), width(), rowCount()), all, context);
}

Problem Problem::truncated(int basisSize) const {
  Problem shorter = *this;
  Matrix basis = largeMatrix(basisSize, sites());
  basis = basis_->topRows(basisSize);
  shorter.basis_ = std::make_shared<const Matrix>(std::move(basis));
  return shorter;
}

Problem Problem::reweighted(Observations observed, const Context& context) const {
  Problem other(std::move(observed), basis_, std::nullopt, context);
  other.tree_ = tree_;
  return other;
}

const Tree& Problem::tree() const {
  require(tree_ != nullptr, "a problem with a tree");
  return *tree_;
}

void Problem::reduceVisit(int site, int begin, int end, Matrix& triangle, Vector& weighted, Vector& rounding) {
  triangle.setZero();
  for (int r = begin; r < end; ++r) {
    if (observed_->weights[r] == 0) continue;
    ++mass_[site];
    weighted = std::sqrt(observed_->weights[r]) * observed_->row(r);
    meanSquares_ += weighted.cwiseAbs2();
    rounding = 1e-13 * weighted.cwiseAbs();
    absorb(triangle, weighted, rounding);
    absorb(leftover_, weighted.tail(globals_ + 1), rounding.tail(globals_ + 1));
  }
  for (int j = 0; j < terms_; ++j) {
    if (triangle(j, j) == 0) continue;
    values_.insert(values_.end(), triangle.col(j).data(), triangle.col(j).data() + width());
    siteOf_.push_back(site);
  }
}

void Problem::reduceRows(const Context& context) {
  const Observations& given = *observed_;
  leftover_.setZero(globals_ + 1, globals_ + 1);
  meanSquares_.setZero(width());
  mass_.assign(given.sites(), 0);
  values_.reserve(given.values.size());
  rowStart_.assign(1, 0);
  Matrix triangle(width(), terms_);
  Vector weighted;
  Vector rounding;
  for (int site = 0; site < sites(); ++site) {
    context.checkpoint();
    const int end = given.rowStart[site + 1];
    if (!timed()) reduceVisit(site, given.rowStart[site], end, triangle, weighted, rounding);
    for (int first = given.rowStart[site], next = first; timed() && first < end; first = next) {
      while (next < end && given.times[next] == given.times[first]) ++next;
      visits_.push_back({site, first, countOf(siteOf_), given.times[first]});
      reduceVisit(site, first, next, triangle, weighted, rounding);
      visitOf_.resize(siteOf_.size(), countOf(visits_) - 1);
    }
    rowStart_.push_back(countOf(siteOf_));
    observations_ += mass_[site];
  }
  if (timed()) visits_.push_back({sites(), given.rowStart.back(), rowCount(), 0});
  meanSquares_ /= observations_;
  if (!meanSquares_.allFinite()) throw singularSystem();
}

Vector Problem::centers() const {
  Vector means = Vector::Zero(terms_);
  for (int r = 0; r < rowCount(); ++r) means += row(r)[0] * Vector::Map(row(r), terms_);
  means /= means[0];
  means[0] = 0;
  return means;
}

Vector Problem::spreads() const {
  const Vector means = centers();
  Vector squares = Vector::Zero(terms_);
  for (int r = 0; r < rowCount(); ++r) squares += (Vector::Map(row(r), terms_) - row(r)[0] * means).cwiseAbs2();
  return (squares / observations_).cwiseMax((1e-20 * meanSquares_.head(terms_).array() + 1e-100).matrix());
}

double Problem::leftoverSquares(const Vector& gamma, const Vector& effects) const {
  const double squares =
      (leftover_.row(globals_) - gamma.transpose().lazyProduct(leftover_.topRows(globals_))).squaredNorm();
  return effects.size() == 0 ? squares : std::max(0.0, squares + effects_->leftoverSquares(gamma, effects));
}

Vector Problem::residuals(const Matrix& beta, const Vector& gamma, const Vector& effects,
                          const Context& context) const {
  Vector result(rowCount());
  context.parallelRanges(rowCount(), kLightRange, [&](int begin, int end, int) {
    for (int r = begin; r < end; ++r) result[r] = residual(row(r), beta.col(siteOf_[r]).data(), gamma);
    if (effects.size() > 0)
      result.segment(begin, end - begin) -= effects_->reduced().middleRows(begin, end - begin) * effects;
  });
  return result;
}

double Problem::residualSquares(const Matrix& beta, const Vector& gamma) const {
  return leftoverSquares(gamma) + residuals(beta, gamma).squaredNorm();
}

}  // namespace scvc
