#include "kriging/surface_error.h"

namespace scvc {

SurfaceCovariance SurfaceCovariance::of(const NormalEquations& equations, const Ridge& ridge, double variance,
                                        const Context& context) {
  SurfaceCovariance result;
  std::vector<int> earlier;
  std::vector<ClusterPair> links;
  for (const auto& [first, block] : equations.blocks()) {
    if (first.first != first.second) continue;
    for (const int other : earlier) links.emplace_back(other, first.first);
    earlier.push_back(first.first);
  }
  const Posterior posterior(std::make_shared<const Refit>(equations, ridge, context, links, true), context);
  std::vector<Index> offset{0};
  for (const Refit::Unknown& unknown : posterior.fit().unknowns()) {
    const int rank = unknown.rank();
    Matrix span = Matrix::Zero(equations.problem().basisSize(), rank);
    span.topRows(unknown.size) = posterior.fit().widen(countOf(result.spans), Matrix::Identity(rank, rank));
    result.clusters.push_back(unknown.cluster);
    result.spans.push_back(std::move(span));
    offset.push_back(offset.back() + rank);
  }
  if (equations.problem().globals() > 0) offset.push_back(offset.back() + equations.problem().globals());
  result.matrix.resize(offset.back(), offset.back());
  for (int i = 0; i + 1 < countOf(offset); ++i) {
    for (int j = 0; j + 1 < countOf(offset); ++j) {
      result.matrix.block(offset[i], offset[j], offset[i + 1] - offset[i], offset[j + 1] - offset[j]) =
          variance * posterior.withinSpans(i, j);
    }
  }
  result.effects = EffectCovariance::of(posterior, variance);
  return result;
}

SurfaceError::SurfaceError(const Problem& problem, const Partition& partition, const SurfaceCovariance& uncertainty)
    : problem_(problem),
      partition_(partition),
      uncertainty_(uncertainty),
      effects_(uncertainty.effects),
      unknown_(problem.terms() + uncertainty.clusters.back() + 1, -1) {
  for (int i = 0; i < countOf(uncertainty.clusters); ++i) {
    unknown_[problem.terms() + uncertainty.clusters[i]] = i;
    narrowing_.emplace_back(uncertainty.spans[i].transpose());
    offset_.push_back(offset_.back() + uncertainty.spans[i].cols());
  }
}

void SurfaceError::findTouched(Scratch& scratch) const {
  std::vector<int>& touched = scratch.touched;
  touched.clear();
  scratch.at.assign(1, 0);
  for (int k = 0; k < problem_.terms(); ++k) {
    const Index first = countOf(touched);
    const int* labels = partition_[k].data();
    const auto touch = [&](int label) {
      const int unknown = unknownOf(k, label);
      if (unknown < 0 || std::find(touched.begin() + first, touched.end(), unknown) != touched.end()) return;
      touched.push_back(unknown);
      scratch.at.push_back(scratch.at.back() + narrowing_[unknown].rows());
    };
    int previous = Refit::kShared;
    touch(previous);
    for (const int site : scratch.sites) {
      if (labels[site] != previous) touch(previous = labels[site]);
    }
  }
}

void SurfaceError::fillU(const double* basis, const int* rows, const ConstMatrixRef& lambda, Scratch& scratch) const {
  const int p = problem_.terms();
  const int q = problem_.globals();
  const Index used = lambda.rows();
  auto& [sites, touched, at, terms, shares, wide, u, half, covariance, columns, places, ofEffects] = scratch;
  shares.resize(p * countOf(touched), used);
  wide.setZero(problem_.basisSize(), shares.rows());
  for (int t = 0; t < countOf(touched); ++t) {
    const int k = (uncertainty_.clusters[touched[t]] + p) % p;
    const auto within = [label = (uncertainty_.clusters[touched[t]] - k) / p, labels = partition_[k].data()](int site) {
      return label == Refit::kShared || labels[site] == label;
    };
    for (Index j = 0; j < used; ++j) {
      const double x = within(sites[j]) ? -problem_.row(rows[j])[k] : 0;
      const double* weight = lambda.data() + j;
      double* share = &shares(t * p, j);
      for (int l = 0; l < p; ++l) share[l] = x * weight[l * lambda.outerStride()];
    }
    if (within(sites.back())) std::copy_n(basis, problem_.basisSize(), wide.col(t * p + k).data());
  }
  terms.resize(used);
  for (Index j = 0; j < used; ++j) terms[j] = {problem_.basis(sites[j]).data(), shares.col(j).data()};
  dense::addOuters(wide, 1, terms);
  u.setZero(at.back() + q, p + q);
  for (int t = 0; t < countOf(touched); ++t)
    dense::addProduct(u.block(at[t], 0, at[t + 1] - at[t], p), 1, narrowing_[touched[t]], wide.middleCols(t * p, p));
  for (int g = 0; g < q; ++g) {
    for (Index j = 0; j < used; ++j) u.row(at.back() + g).head(p) -= problem_.row(rows[j])[p + g] * lambda.row(j);
    u(at.back() + g, p + g) = 1;
  }
  if (q == 0) return;
  touched.push_back(countOf(narrowing_));
  at.push_back(at.back() + q);
}

// The effects' rows of U are 1 for the place's own, and −Zᵀλₖ through the residuals.
void SurfaceError::addEffects(const std::vector<int>& own, const int* rows, const ConstMatrixRef& lambda,
                              Scratch& scratch) const {
  auto& [sites, touched, at, terms, shares, wide, u, half, covariance, columns, places, ofEffects] = scratch;
  const SparseRows& z = problem_.effects()->reduced();
  // A stale place is told by the column that now stands there.
  places.resize(z.cols());
  columns = own;
  for (int e = countOf(own) - 1; e >= 0; --e) places[own[e]] = e;
  for (Index j = 0; j < lambda.rows(); ++j) {
    for (SparseRows::InnerIterator entry(z, rows[j]); entry; ++entry) {
      int& place = places[entry.index()];
      if (place < countOf(columns) && columns[place] == entry.index()) continue;
      place = countOf(columns);
      columns.push_back(entry.index());
    }
  }
  const Index size = u.cols();
  ofEffects.setZero(countOf(columns), size + countOf(own));
  ofEffects.topRightCorner(own.size(), own.size()).setIdentity();
  Matrix nearby = Matrix::Zero(countOf(columns), lambda.rows());
  for (Index j = 0; j < lambda.rows(); ++j) {
    for (SparseRows::InnerIterator entry(z, rows[j]); entry; ++entry) nearby(places[entry.index()], j) = entry.value();
  }
  dense::addProduct(ofEffects.leftCols(lambda.cols()), -1, nearby, lambda);

  Matrix mixed = Matrix::Zero(size, countOf(columns));  // the surfaces' rows of U, times V with those effects
  for (int t = 0; t < countOf(touched); ++t) {
    const Index height = at[t + 1] - at[t];
    const Matrix block = uncertainty_.effects.withSurfaces(Eigen::seqN(offset_[touched[t]], height), columns);
    dense::addInner(mixed, 1, u.middleRows(at[t], height), block);
  }
  mixed = dense::product(mixed, ofEffects);
  Matrix whole = dense::inner(ofEffects, dense::product(effects_.among(columns), ofEffects));
  whole.topRows(size) += mixed;
  whole.leftCols(size) += mixed.transpose();
  whole.topLeftCorner(size, size) += covariance;
  covariance = std::move(whole);
}

Matrix& SurfaceError::at(const double* basis, int site, const std::vector<int>& own, const int* rows,
                         const ConstMatrixRef& lambda, Scratch& scratch) const {
  auto& [sites, touched, at, terms, shares, wide, u, half, covariance, columns, places, ofEffects] = scratch;
  sites.assign(lambda.rows() + 1, site);
  for (Index j = 0; j < lambda.rows(); ++j) sites[j] = problem_.siteOf(rows[j]);
  findTouched(scratch);
  fillU(basis, rows, lambda, scratch);
  // V is symmetric, so the blocks above its diagonal, and half of those on it, give half of the result.
  half.setZero(u.rows(), u.cols());
  for (int t = 0; t < countOf(touched); ++t) {
    for (int s = t; s < countOf(touched); ++s) {
      const Index height = at[t + 1] - at[t];
      const Index width = at[s + 1] - at[s];
      dense::addProduct(half.middleRows(at[t], height), s == t ? 0.5 : 1,
                        uncertainty_.matrix.block(offset_[touched[t]], offset_[touched[s]], height, width),
                        u.middleRows(at[s], width));
    }
  }
  covariance.resize(u.cols(), u.cols());
  for (Index k = 0; k < u.cols(); ++k) {
    for (Index l = 0; l <= k; ++l)
      covariance(k, l) = covariance(l, k) = u.col(k).dot(half.col(l)) + u.col(l).dot(half.col(k));
  }
  if (problem_.effects() != nullptr) addEffects(own, rows, lambda, scratch);
  return covariance;
}

Matrix SurfaceError::withSurfaces(const Vector& basis, int site, const Scratch& scratch) const {
  const int p = problem_.terms();
  Matrix result = Matrix::Zero(p, scratch.covariance.cols());
  for (int k = 0; k < p; ++k) {
    const int unknown = unknownOf(k, partition_[k][site]);
    const Matrix narrow = dense::product(narrowing_[unknown], basis);
    for (int t = 0; t < countOf(scratch.touched); ++t) {
      const Index height = scratch.at[t + 1] - scratch.at[t];
      const auto block =
          uncertainty_.matrix.block(offset_[scratch.touched[t]], offset_[unknown], height, narrow.rows());
      result.row(k).head(scratch.u.cols()) +=
          dense::inner(dense::product(block, narrow), scratch.u.middleRows(scratch.at[t], height));
    }
    if (scratch.columns.empty()) continue;
    const Matrix block =
        uncertainty_.effects.withSurfaces(Eigen::seqN(offset_[unknown], narrow.rows()), scratch.columns);
    result.row(k) += dense::product(dense::inner(narrow, block), scratch.ofEffects);
  }
  return result;
}

}  // namespace scvc
