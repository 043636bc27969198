#include "kriging/surface_error.h"

#include "effect_rows.h"

namespace scvc {
namespace {

constexpr int kSideBySide = 16;  // two of the widest registers, which the kernels fill at once
// Entries far apart share little, and the work goes as the square of all that they touch.
constexpr Index kMostGrowth = 2;

}  // namespace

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

int SurfaceError::Pass::Subset::add(int item) {
  if (!has(item)) {
    placeOf[item] = countOf(items);
    items.push_back(item);
  }
  return placeOf[item];
}

void SurfaceError::Pass::Subset::sort() {
  std::sort(items.begin(), items.end());
  for (int place = 0; place < countOf(items); ++place) placeOf[items[place]] = place;
}

SurfaceError::Pass::Pass(const SurfaceError& error, const KrigedRun& run, const std::vector<Query>& queries)
    : error_(error),
      problem_(error.problem_),
      run_(run),
      queries_(queries),
      atOnce_(std::max(1, kSideBySide / problem_.terms())),
      lanes_(atOnce_ * problem_.terms() + problem_.globals()),
      clusters_{std::vector<int>(error.narrowing_.size())},
      unknowns_(clusters_),
      columns_{std::vector<int>(problem_.observed().effects.size())},
      wide_(error.narrowing_.size()) {}

// The coefficient is among β and γ.
Index SurfaceError::Pass::laneOf(int entry, Index coefficient) const {
  const int p = problem_.terms();
  return (coefficient < p ? entry - first_ : atOnce_ - 1) * p + coefficient;
}

// The sums then go in the order of V, whichever entries are together.
void SurfaceError::Pass::takeFrom(int first) {
  unknowns_.items.clear();
  columns_.items.clear();
  Index most = 0;
  for (first_ = end_ = first; end_ < std::min(first + atOnce_, countOf(queries_)); ++end_) {
    const std::size_t unknowns = unknowns_.items.size();
    const std::size_t columns = columns_.items.size();
    const Index size = touch(end_);
    if (end_ == first) most = kMostGrowth * size;
    if (size > most) {
      unknowns_.items.resize(unknowns);
      columns_.items.resize(columns);
      break;
    }
    for (std::size_t t = unknowns; t < unknowns_.items.size(); ++t)
      wide_[unknowns_.items[t]].setZero(lanes_, problem_.basisSize());
    fillWide(end_);
  }
  unknowns_.sort();
  columns_.sort();
  fillU();
  multiply();
}

// Adds the entry's unknowns and effects to those in hand, and returns how many rows of V they all have.
Index SurfaceError::Pass::touch(int entry) {
  const int used = run_.entries[entry].used;
  const int* rows = run_.rows(entry);
  sites_.assign(used + 1, queries_[entry].site);
  for (int j = 0; j < used; ++j) sites_[j] = problem_.siteOf(rows[j]);
  clusters_.items.clear();
  within_.resize(run_.room + 1, problem_.terms());
  for (int k = 0; k < problem_.terms(); ++k) {
    const int* labels = error_.partition_[k].data();
    for (int j = 0, label = Refit::kShared, cluster = 0; j <= used; ++j) {
      if (labels[sites_[j]] != label) cluster = clusters_.add(error_.unknownOf(k, label = labels[sites_[j]]));
      within_(j, k) = cluster;
    }
    if (const int shared = error_.unknownOf(k, Refit::kShared); shared >= 0) unknowns_.add(shared);
  }
  for (const int unknown : clusters_.items) unknowns_.add(unknown);
  for (const int column : queries_[entry].own) columns_.add(column);
  for (int j = 0; j < used && problem_.effects() != nullptr; ++j) {
    for (SparseRows::InnerIterator z(problem_.effects()->reduced(), rows[j]); z; ++z) columns_.add(z.index());
  }
  Index size = countOf(columns_.items);
  for (const int unknown : unknowns_.items) size += error_.rankOf(unknown);
  return size;
}

// A term's shared surface takes the sum of what its clusters take.
void SurfaceError::Pass::fillWide(int entry) {
  const int p = problem_.terms();
  const auto lambda = run_.lambda(entry);
  const Index used = lambda.cols();
  shares_.setZero(p * countOf(clusters_.items), used + 1);
  terms_.resize(used + 1);
  for (Index j = 0; j < used; ++j) {
    const double* x = problem_.row(run_.rows(entry)[j]);
    const double* weights = lambda.col(j).data();
    double* shares = shares_.col(j).data();
    for (int k = 0; k < p; ++k) {
      for (int l = 0; l < p; ++l) shares[within_(j, k) * p + l] = -x[k] * weights[l];
    }
    terms_[j] = {problem_.basis(sites_[j]).data(), shares};
  }
  for (int k = 0; k < p; ++k) shares_(within_(used, k) * p + k, used) = 1;
  terms_[used] = {queries_[entry].basis, shares_.col(used).data()};
  taken_.setZero(problem_.basisSize(), shares_.rows());
  dense::addOuters(taken_, 1, terms_);
  for (int t = 0; t < countOf(clusters_.items); ++t) {
    const int own = clusters_.items[t];
    for (const int unknown : {own, error_.unknownOf(error_.uncertainty_.clusters[own] % p, Refit::kShared)}) {
      for (int l = 0; l < p && unknown >= 0; ++l) wide_[unknown].row(laneOf(entry, l)) += taken_.col(t * p + l);
    }
  }
}

// sum += factor · Σ (column r of `left`) (partnerOf(r))ᵀ. A plain product might round by the matrices' sizes.
template <class Partner>
void SurfaceError::Pass::addProducts(MatrixRef sum, double factor, const Matrix& left, Index begin, Index end,
                                     const Partner& partnerOf) {
  terms_.resize(end - begin);
  for (Index r = begin; r < end; ++r) terms_[r - begin] = {left.col(r).data(), partnerOf(r)};
  dense::addOuters(sum, factor, terms_);
}

// Through the residuals, βₖ takes −Wᵀλₖ from γ, and −Zᵀλₖ from the effects.
void SurfaceError::Pass::fillU() {
  const int p = problem_.terms();
  const int q = problem_.globals();
  inV_.clear();
  starts_.assign(1, 0);
  const auto append = [&](Index offset, Index count) {
    for (Index i = 0; i < count; ++i) inV_.push_back(offset + i);
    starts_.push_back(countOf(inV_));
  };
  for (const int unknown : unknowns_.items) append(error_.offset_[unknown], error_.rankOf(unknown));
  append(error_.offset_.back(), q);
  const Index size = countOf(inV_);
  u_.setZero(lanes_, size + countOf(columns_.items));
  for (int t = 0; t < countOf(unknowns_.items); ++t) {
    const Matrix& narrowing = error_.narrowing_[unknowns_.items[t]];
    addProducts(u_.middleCols(starts_[t], narrowing.rows()), 1, wide_[unknowns_.items[t]], 0, narrowing.cols(),
                [&](Index r) { return narrowing.data() + r * narrowing.rows(); });
  }
  u_.block(lanes_ - q, size - q, q, q).setIdentity();
  for (int entry = first_; entry < end_; ++entry) {
    const auto lambda = run_.lambda(entry);
    double* own = u_.data() + laneOf(entry, 0);
    for (Index j = 0; j < lambda.cols(); ++j) {
      const int row = run_.rows(entry)[j];
      const auto take = [&](Index column, double value) {
        for (int l = 0; l < p; ++l) own[column * lanes_ + l] -= value * lambda(l, j);
      };
      for (int g = 0; g < q; ++g) take(size - q + g, problem_.row(row)[p + g]);
      if (problem_.effects() == nullptr) continue;
      for (SparseRows::InnerIterator z(problem_.effects()->reduced(), row); z; ++z)
        take(size + columns_.placeOf[z.index()], z.value());
    }
  }
}

// V is symmetric, so the blocks on one side of its diagonal, and half of those on it, give half of the result.
void SurfaceError::Pass::multiply() {
  const SurfaceCovariance& uncertainty = error_.uncertainty_;
  const Index size = countOf(inV_);
  half_.setZero(lanes_, u_.cols());
  for (int t = 0; starts_[t] < size; ++t) {
    const auto block = half_.middleCols(starts_[t], starts_[t + 1] - starts_[t]);
    const auto inV = [&](Index r) { return &uncertainty.matrix(inV_[starts_[t]], inV_[r]); };
    addProducts(block, 0.5, u_, starts_[t], starts_[t + 1], inV);
    addProducts(block, 1, u_, starts_[t + 1], size, inV);
  }
  if (const int count = countOf(columns_.items); count > 0) {
    const Matrix across = uncertainty.effects.withSurfaces(inV_, columns_.items).transpose();
    addProducts(half_.rightCols(count), 1, u_, 0, size, [&](Index r) { return across.col(r).data(); });
    amongEffects_ = error_.effects_.among(columns_.items);
    withEffects_.setZero(lanes_, count);
    addProducts(withEffects_, 0.5, u_, size, u_.cols(), [&](Index r) { return amongEffects_.col(r - size).data(); });
    half_.rightCols(count) += withEffects_;
    withEffects_ += half_.rightCols(count);
  }
  products_.setZero(lanes_, lanes_);
  addProducts(products_, 1, u_, 0, u_.cols(), [&](Index r) { return half_.col(r).data(); });
}

Matrix& SurfaceError::Pass::at(int entry) {
  if (entry >= end_) takeFrom(entry);
  const std::vector<int>& own = queries_[entry].own;
  const Index size = problem_.width() - 1;
  covariance_.resize(size + countOf(own), size + countOf(own));
  for (Index k = 0; k < size; ++k) {
    for (Index l = 0; l < size; ++l)
      covariance_(l, k) = products_(laneOf(entry, k), laneOf(entry, l)) + products_(laneOf(entry, l), laneOf(entry, k));
  }
  for (int e = 0; e < countOf(own); ++e) {
    const int place = columns_.placeOf[own[e]];
    for (Index k = 0; k < size; ++k)
      covariance_(k, size + e) = covariance_(size + e, k) = withEffects_(laneOf(entry, k), place);
    for (int f = 0; f < countOf(own); ++f)
      covariance_(size + f, size + e) = amongEffects_(columns_.placeOf[own[f]], place);
  }
  return covariance_;
}

Matrix SurfaceError::Pass::withSurfaces(int entry, int site) const {
  const SurfaceCovariance& uncertainty = error_.uncertainty_;
  const std::vector<int>& own = queries_[entry].own;
  const Index size = problem_.width() - 1;
  Matrix result(problem_.terms(), size + countOf(own));
  Vector carried(u_.cols());  // V with that surface, at U's columns
  for (int k = 0; k < problem_.terms(); ++k) {
    const int unknown = error_.unknownOf(k, error_.partition_[k][site]);
    const Matrix narrow =
        dense::product(error_.narrowing_[unknown], Vector::Map(queries_[entry].basis, problem_.basisSize()));
    const auto span = Eigen::seqN(error_.offset_[unknown], narrow.rows());
    carried.head(countOf(inV_)) = dense::inner(uncertainty.matrix(span, inV_), narrow);
    if (!columns_.items.empty())
      carried.tail(countOf(columns_.items)) =
          dense::inner(uncertainty.effects.withSurfaces(span, columns_.items), narrow);
    for (Index l = 0; l < size; ++l) result(k, l) = u_.row(laneOf(entry, l)).dot(carried);
    for (int e = 0; e < countOf(own); ++e) result(k, size + e) = carried[countOf(inV_) + columns_.placeOf[own[e]]];
  }
  return result;
}

}  // namespace scvc
