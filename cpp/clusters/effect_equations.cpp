#include "clusters/effect_equations.h"

#include "clusters/block_cholesky.h"

namespace scvc {
namespace {

using ColumnPairs = std::vector<std::pair<int, int>>;

SparseRows sparseOf(const Whitening& whitening) {
  const Conditioning& sets = *whitening.conditioning();
  SparseRows matrix(sets.rows(), sets.rows());
  matrix.reserve(Eigen::VectorXi::Constant(sets.rows(), sets.size()));
  for (int r = 0; r < sets.rows(); ++r) {
    for (int j = 0; j < sets.size(); ++j) {
      if (sets.members(r)[j] != Conditioning::kNone) matrix.insert(r, sets.members(r)[j]) = whitening.row(r)[j];
    }
  }
  return matrix;
}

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

}  // namespace

EffectEquations::EffectEquations(const Problem& problem, const Whitening& whitening, const Context& context) {
  const EffectDesign& design = problem.observed().effects;
  const EffectRows& rows = *problem.effects();
  const SparseRows w = sparseOf(whitening);
  const SparseRows whitened = w * rows.reduced();
  context.checkpoint();
  weighted_ = SparseRows(w.transpose()) * whitened;
  context.checkpoint();
  const SparseRows gram =
      SparseRows(SparseRows(rows.reduced().transpose()) * weighted_) + whitening.leftoverWeight() * rows.leftoverGram();
  context.checkpoint();

  const ColumnPairs links = linksOf(gram, design);
  const std::vector<int> order = minimumDegreeOrder(design.size(), links);
  tiling_.position.resize(design.size());
  for (int at = 0; at < design.size(); ++at) tiling_.position[order[at]] = at;
  const auto entry = [&](int a, int b) -> double& {
    if (tiling_.tileOf(a) > tiling_.tileOf(b)) std::swap(a, b);
    Matrix& block = gram_[{tiling_.tileOf(a), tiling_.tileOf(b)}];
    if (block.size() == 0) block.setZero(tiling_.width(tiling_.tileOf(a)), tiling_.width(tiling_.tileOf(b)));
    return block(tiling_.offsetOf(a), tiling_.offsetOf(b));
  };
  for (int c = 0; c < design.size(); ++c) entry(c, c) = gram.coeff(c, c);
  for (const auto& [a, b] : links) entry(a, b) = entry(b, a) = gram.coeff(b, a);

  const int tail = problem.globals() + 1;
  const Eigen::Map<const Matrix> values(problem.row(0), problem.width(), problem.rowCount());
  const Matrix right =
      weighted_.transpose() * values.bottomRows(tail).transpose() + whitening.leftoverWeight() * rows.leftoverRight();
  right_ = right(order, Eigen::all);
}

EffectEquations::Cross EffectEquations::crossWith(const Problem& problem, const Partition& partition,
                                                  const Context& context) const {
  const int p = problem.terms();
  std::vector<Cross> byTerm(p);
  context.parallelFor(p, [&](int k, int) {
    // The block that each tile was last used in.
    std::vector<std::pair<int, Matrix*>> recent(tiling_.tiles(), {-1, nullptr});
    for (int r = 0; r < problem.rowCount(); ++r) {
      context.checkpoint();
      const int cluster = partition[k][problem.siteOf(r)] * p + k;
      const auto basis = problem.basis(problem.siteOf(r));
      for (SparseRows::InnerIterator at(weighted_, r); at; ++at) {
        const int tile = tiling_.tileOf(at.index());
        auto& [owner, block] = recent[tile];
        if (std::exchange(owner, cluster) != cluster) block = &byTerm[k][{cluster, tile}];
        if (block->size() == 0) block->setZero(problem.basisSize(), tiling_.width(tile));
        block->col(tiling_.offsetOf(at.index())) += problem.row(r)[k] * at.value() * basis;
      }
    }
  });
  for (int k = 1; k < p; ++k) byTerm[0].merge(byTerm[k]);
  return std::move(byTerm[0]);
}

}  // namespace scvc
