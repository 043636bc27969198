#include "kriging/surface_draws.h"

namespace scvc {
namespace {

// T, with Tᵀ T = V⁻¹, so that V Tᵀ is a root of V. Rounding can leave V a little indefinite, beside these variances.
Matrix inverseRootOf(const Matrix& covariance, const Vector& variances) {
  for (double jitter = 1e-13; jitter < 1e3; jitter *= 100) {
    Matrix factor = covariance;
    factor.diagonal().array() += jitter * variances.array() + 1e-290;
    if (dense::invertCholesky(factor)) return factor;
  }
  throw singularSystem();
}

// draws × count
Matrix normalColumns(RandomStream& random, Index count) {
  Matrix normals(kDrawsAtOnce, count);
  for (Index j = 0; j < count; ++j) normals.col(j) = random.normals().cast<double>();
  return normals;
}

std::vector<Drawn> columnsAsDraws(const ConstMatrixRef& values) {
  std::vector<Drawn> draws(values.cols());
  for (Index j = 0; j < values.cols(); ++j) draws[j] = values.col(j).cast<float>();
  return draws;
}

}  // namespace

Drawn SurfaceErrors::at(const Partition& partition, int site, const double* basis, int basisSize,
                        const double* row) const {
  const int p = countOf(alpha);
  Drawn total = Drawn::Zero();
  for (int k = 0; k < p; ++k) {
    if (row[k] == 0) continue;
    const Drawn* own = &alpha[k][static_cast<Index>(partition[k][site]) * basisSize];
    for (int l = 0; l < basisSize; ++l) total += static_cast<float>(row[k] * basis[l]) * own[l];
  }
  for (int g = 0; g < countOf(gamma); ++g) total += static_cast<float>(row[p + g]) * gamma[g];
  return total;
}

SurfaceDraws::SurfaceDraws(const Problem& problem, const Partition& partition, const SurfaceCovariance& uncertainty,
                           const Context& context)
    : problem_(problem), partition_(partition), uncertainty_(uncertainty) {
  const Matrix inverse = inverseRootOf(uncertainty.matrix, uncertainty.matrix.diagonal());
  context.checkpoint();
  root_ = dense::outer(uncertainty.matrix, inverse);
  const EffectCovariance& effects = uncertainty.effects;
  const Tiling& tiling = effects.tiling;
  if (tiling.tiles() == 0) return;

  carried_ = dense::product(inverse, effects.withSurfaces);
  const bool whole = countOf(effects.pairs) == Index{tiling.tiles()} * (tiling.tiles() + 1);
  runs_.resize(whole ? 1 : tiling.tiles());
  for (int c = 0; c < countOf(tiling.position); ++c) runs_[whole ? 0 : tiling.tileOf(c)].push_back(c);
  const EffectLookup lookup(effects);
  deviations_.resize(countOf(tiling.position));
  for (const std::vector<int>& run : runs_) {
    context.checkpoint();
    Matrix left = lookup.among(run);
    const Vector variances = left.diagonal();
    deviations_(run) = variances.cwiseMax(0).cwiseSqrt().cast<float>();
    const Matrix part = carried_(Eigen::all, run);
    dense::addInner(left, -1, part, part);
    runRoots_.push_back(dense::outer(left, inverseRootOf(left, variances)));
  }
}

SurfaceErrors SurfaceDraws::draw(RandomStream random) const {
  const int p = problem_.terms();
  const Index size = problem_.basisSize();
  const Matrix normals = normalColumns(random, root_.cols());
  const Matrix unknowns = dense::outer(normals, root_);

  std::vector<Matrix> alpha;
  for (const Labels& labels : partition_) alpha.emplace_back(Matrix::Zero(kDrawsAtOnce, size * labelCount(labels)));
  Index at = 0;
  for (int i = 0; i < countOf(uncertainty_.clusters); ++i) {
    const Matrix& span = uncertainty_.spans[i];
    const Matrix part = dense::outer(unknowns.middleCols(at, span.cols()), span);
    at += span.cols();
    const int cluster = uncertainty_.clusters[i];
    Matrix& own = alpha[(cluster + p) % p];
    if (cluster < 0) {
      own += part.replicate(1, own.cols() / size);
    } else {
      own.middleCols(cluster / p * size, size) += part;
    }
  }
  SurfaceErrors errors{{}, columnsAsDraws(unknowns.rightCols(problem_.globals())), {}};
  for (const Matrix& own : alpha) errors.alpha.push_back(columnsAsDraws(own));
  if (runs_.empty()) return errors;

  Matrix effects = dense::product(normals, carried_);
  for (int r = 0; r < countOf(runs_); ++r)
    effects(Eigen::all, runs_[r]) += dense::outer(normalColumns(random, countOf(runs_[r])), runRoots_[r]);
  errors.effects = columnsAsDraws(effects);
  return errors;
}

}  // namespace scvc
