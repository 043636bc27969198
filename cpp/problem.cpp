#include "problem.h"

namespace scvc {
namespace {

const ProblemInput& validated(const ProblemInput& input) {
  require(input.terms >= 1 && input.terms <= 64, "1 to 64 varying terms");
  require(input.globals >= 0 && input.globals <= 1024, "at most 1024 global terms");
  require(input.basisSize == 1 || (input.basisSize >= 3 && input.basisSize <= 1024), "a basis of 1, or 3 to 1024");
  require(input.observations >= 1 && input.observations <= 1e12, "a positive count of observations");
  const std::size_t sites = input.mass.size();
  require(sites > 0 && allWithin(input.mass, 0.0, 1e12), "a non-negative mass for each site");
  require(input.rowStart.size() == sites + 1 && input.rowStart[0] == 0 &&
              std::is_sorted(input.rowStart.begin(), input.rowStart.end()),
          "row offsets that rise from 0, one more than the sites");
  require(input.basis.size() == sites * input.basisSize && allFinite(input.basis), "a finite basis for each site");
  require(input.values.size() == static_cast<std::size_t>(input.rowStart.back()) * (input.terms + input.globals + 1) &&
              allFinite(input.values),
          "finite values for each row");
  return input;
}

// Givens rotations fold `row` into the triangle's columns, and leave it zero in as many leading places.
void absorb(Matrix& triangle, Eigen::Ref<Vector> row) {
  for (Index j = 0; j < triangle.cols(); ++j) {
    if (row[j] == 0) continue;
    const double radius = std::hypot(triangle(j, j), row[j]);
    const double cosine = triangle(j, j) / radius;
    const double sine = row[j] / radius;
    for (Index i = j; i < triangle.rows(); ++i) {
      const double kept = triangle(i, j);
      triangle(i, j) = cosine * kept + sine * row[i];
      row[i] = cosine * row[i] - sine * kept;
    }
  }
}

}  // namespace

Problem::Problem(ProblemInput input, const Context& context)
    : terms_(validated(input).terms),
      globals_(input.globals),
      basisSize_(input.basisSize),
      observations_(input.observations),
      tree_(countOf(input.mass), input.tree),
      mass_(std::move(input.mass)),
      basis_(std::move(input.basis)),
      leftover_(Matrix::Zero(globals_ + 1, globals_ + 1)) {
  reduceRows(input, context);
}

void Problem::reduceRows(const ProblemInput& input, const Context& context) {
  const Eigen::Map<const Matrix> all(input.values.data(), width(), input.rowStart.back());
  meanSquares_ = all.rowwise().squaredNorm() / observations_;
  if (!meanSquares_.allFinite()) throw singularSystem();
  values_.reserve(input.values.size());
  rowStart_.assign(1, 0);
  Matrix triangle(width(), terms_);
  Vector row;
  for (int site = 0; site < sites(); ++site) {
    context.checkpoint();
    const int count = input.rowStart[site + 1] - input.rowStart[site];
    const double* kept = all.data() + static_cast<Index>(input.rowStart[site]) * width();
    if (count > terms_) {
      triangle.setZero();
      for (int r = 0; r < count; ++r) {
        row = all.col(input.rowStart[site] + r);
        absorb(triangle, row);
        absorb(leftover_, row.tail(globals_ + 1));
      }
      kept = triangle.data();
    }
    values_.insert(values_.end(), kept, kept + std::min(count, terms_) * width());
    rowStart_.push_back(rowStart_.back() + std::min(count, terms_));
  }
}

double Problem::residualSquares(const Matrix& beta, const Vector& gamma) const {
  double total = 0;
  for (Index r = 0; r < leftover_.cols(); ++r) {
    const double residual = leftover_(globals_, r) - leftover_.col(r).head(globals_).dot(gamma);
    total += residual * residual;
  }
  for (int site = 0; site < sites(); ++site) total += squaredError(site, beta.col(site).data(), gamma);
  return total;
}

}  // namespace scvc
