#include "clusters/effect_equations.h"

#include "clusters/block_cholesky.h"

namespace scvc {
namespace {

using ColumnPairs = std::vector<std::pair<int, int>>;

constexpr int kRowsAtOnce = 32;  // of one cluster and tile, in a product
constexpr int kRowsInRange = 256;
constexpr int kWidestTile = 160;

// Rows that are each a sum of some of these. forEachTerm(row, add) calls add(other row, factor). Their entries are in
// no order, which spares the sorting that takes most of a general sparse product's time.
template <class ForEachTerm>
SparseRows combined(const SparseRows& rows, const ForEachTerm& forEachTerm, const Context& context) {
  SparseRows result(rows.rows(), rows.cols());
  result.reserve(rows.nonZeros());
  std::vector<double> sums(rows.cols());
  std::vector<int> lastRow(rows.cols(), -1);
  std::vector<int> met;
  for (int r = 0; r < rows.rows(); ++r) {
    context.checkpoint();
    met.clear();
    forEachTerm(r, [&](int other, double factor) {
      for (SparseRows::InnerIterator at(rows, other); at; ++at) {
        if (std::exchange(lastRow[at.index()], r) != r) met.push_back(at.index());
        sums[at.index()] += factor * at.value();
      }
    });
    result.startVec(r);
    for (const int column : met) result.insertBackByOuterInnerUnordered(r, column) = std::exchange(sums[column], 0);
  }
  result.finalize();
  return result;
}

// The same for dense rows, which are held as columns.
template <class ForEachTerm>
Matrix combined(const Matrix& rows, const ForEachTerm& forEachTerm, const Context& context) {
  Matrix result(rows.rows(), rows.cols());
  context.parallelRanges(static_cast<int>(rows.cols()), kRowsInRange, [&](int begin, int end, int) {
    std::vector<OuterProduct> terms;
    for (int r = begin; r < end; ++r) {
      terms.clear();
      forEachTerm(r, [&](int other, const double& factor) { terms.push_back({rows.col(other).data(), &factor}); });
      dense::addOuters(result.col(r).setZero(), 1, terms);
    }
  });
  return result;
}

// Q Z = Wᵀ (W Z)
template <class Rows>
Rows weighted(const Rows& z, const Whitening& whitening, const Context& context) {
  const Conditioning& sets = *whitening.conditioning();
  const auto members = [&](int r, const auto& add) {
    for (int j = 0; j < sets.size(); ++j) {
      if (sets.members(r)[j] != Conditioning::kNone) add(sets.members(r)[j], whitening.row(r)[j]);
    }
  };
  const auto users = [&](int r, const auto& add) {
    sets.forEachUser(r, [&](int user, int place) { add(user, whitening.row(user)[place]); });
  };
  return combined(combined(z, members, context), users, context);
}

// One block of XᵀQZ, as a sum of outer products that are multiplied a batch at a time.
class CrossSum {
 public:
  CrossSum(int basisSize, int width) : sum_(Matrix::Zero(basisSize, width)), shares_(width, kRowsAtOnce) {}

  // The row's values in the tile, which start at zero.
  double* valuesOf(int row, const double* basis) {
    if (std::exchange(row_, row) != row) {
      if (countOf(terms_) == kRowsAtOnce) flush();
      terms_.push_back({basis, shares_.col(countOf(terms_)).setZero().data()});
    }
    return shares_.col(countOf(terms_) - 1).data();
  }

  Matrix take() {
    flush();
    return std::move(sum_);
  }

 private:
  void flush() {
    dense::addOuters(sum_, 1, terms_);
    terms_.clear();
  }

  Matrix sum_;
  Matrix shares_;
  std::vector<OuterProduct> terms_;
  int row_ = -1;
};

// The pairs whose covariance is wanted: those that some whitened row joins, and each term's zones that touch.
ColumnPairs linksOf(const SparseRows& gram, const EffectDesign& design) {
  ColumnPairs links;
  for (int c = 0; c < gram.rows(); ++c) {
    for (SparseRows::InnerIterator at(gram, c); at; ++at) {
      if (at.index() < c) links.emplace_back(at.index(), c);
    }
  }
  const int p = design.zoned();
  for (int e = 0; e < countOf(design.touching); e += 2) {
    for (int k = 0; k < p; ++k) links.emplace_back(design.touching[e] * p + k, design.touching[e + 1] * p + k);
  }
  return links;
}

// (w, y) × reduced rows.
Matrix tailsOf(const Problem& problem) {
  return Matrix::Map(problem.row(0), problem.width(), problem.rowCount()).bottomRows(problem.globals() + 1);
}

}  // namespace

EffectEquations::EffectEquations(const Problem& problem, const Whitening& whitening, const Context& context) {
  const EffectDesign& design = problem.observed().effects;
  if (design.size() <= std::min(kWidestTile, design.perRow * whitening.conditioning()->size())) {
    weighFew(problem, whitening, context);
  } else {
    weighMany(problem, whitening, context);
  }
}

void EffectEquations::weighFew(const Problem& problem, const Whitening& whitening, const Context& context) {
  const EffectRows& rows = *problem.effects();
  const Matrix z = rows.reduced().transpose();
  fewWeighted_ = weighted(z, whitening, context);
  tiling_ = {std::vector<int>(z.rows()), static_cast<int>(z.rows())};
  std::iota(tiling_.position.begin(), tiling_.position.end(), 0);
  const Matrix gram = dense::outer(z, fewWeighted_) + whitening.leftoverWeight() * Matrix(rows.leftoverGram());
  gram_[{0, 0}] = (gram + gram.transpose()) / 2;
  right_ = dense::outer(fewWeighted_, tailsOf(problem)) + whitening.leftoverWeight() * rows.leftoverRight();
}

void EffectEquations::weighMany(const Problem& problem, const Whitening& whitening, const Context& context) {
  const EffectDesign& design = problem.observed().effects;
  const EffectRows& rows = *problem.effects();
  weighted_ = weighted(rows.reduced(), whitening, context);
  const SparseRows gram =
      SparseRows(SparseRows(rows.reduced().transpose()) * weighted_) + whitening.leftoverWeight() * rows.leftoverGram();
  context.checkpoint();

  const ColumnPairs links = linksOf(gram, design);
  const std::vector<int> order = minimumDegreeOrder(design.size(), links);
  tiling_.position.resize(design.size());
  for (int at = 0; at < design.size(); ++at) tiling_.position[order[at]] = at;
  for (int c = 0; c < design.size(); ++c) places_.emplace_back(tiling_.tileOf(c), tiling_.offsetOf(c));

  const auto entry = [&](int a, int b) -> double& {
    if (tiling_.tileOf(a) > tiling_.tileOf(b)) std::swap(a, b);
    Matrix& block = gram_[{tiling_.tileOf(a), tiling_.tileOf(b)}];
    if (block.size() == 0) block.setZero(tiling_.width(tiling_.tileOf(a)), tiling_.width(tiling_.tileOf(b)));
    return block(tiling_.offsetOf(a), tiling_.offsetOf(b));
  };
  for (int c = 0; c < design.size(); ++c) entry(c, c) = gram.coeff(c, c);
  for (const auto& [a, b] : links) entry(a, b) = entry(b, a) = gram.coeff(b, a);

  const Matrix right =
      weighted_.transpose() * tailsOf(problem).transpose() + whitening.leftoverWeight() * rows.leftoverRight();
  right_ = right(order, Eigen::all);
}

EffectEquations::Cross EffectEquations::crossWith(const Problem& problem, const Partition& partition,
                                                  const Context& context) const {
  const int p = problem.terms();
  std::vector<Cross> byTerm(p);
  context.parallelFor(p, [&](int k, int) {
    std::map<std::pair<int, int>, CrossSum> sums;
    // The sum that each tile was last used in.
    std::vector<std::pair<int, CrossSum*>> recent(tiling_.tiles(), {-1, nullptr});
    for (int r = 0; r < problem.rowCount(); ++r) {
      context.checkpoint();
      const int cluster = partition[k][problem.siteOf(r)] * p + k;
      const double* basis = problem.basis(problem.siteOf(r)).data();
      const auto valuesIn = [&](int tile) {
        auto& [owner, sum] = recent[tile];
        if (std::exchange(owner, cluster) != cluster)
          sum = &sums.try_emplace({cluster, tile}, problem.basisSize(), tiling_.width(tile)).first->second;
        return sum->valuesOf(r, basis);
      };
      if (fewWeighted_.size() > 0) {
        Vector::Map(valuesIn(0), tiling_.side) = problem.row(r)[k] * fewWeighted_.col(r);
        continue;
      }
      for (SparseRows::InnerIterator at(weighted_, r); at; ++at) {
        const auto [tile, offset] = places_[at.index()];
        valuesIn(tile)[offset] = problem.row(r)[k] * at.value();
      }
    }
    for (auto& [key, sum] : sums) byTerm[k].emplace(key, sum.take());
  });
  for (int k = 1; k < p; ++k) byTerm[0].merge(byTerm[k]);
  return std::move(byTerm[0]);
}

}  // namespace scvc
