#pragma once

#include "kernels/isa/lookahead.h"

namespace scvc::SCVC_ISA {

// The sweeps of one term over one piece, vectorised across the term's columns. With v = (2t − 1) δ and D the edges'
// differences, both solves are with A a = Dᵀv + (forces). A stride known at compile time keeps sums in registers.
template <int kFixedStride>
class TermSweeps {
 public:
  TermSweeps(const Shape& shape, const PieceView& piece, const PiecePass& pass, int term, Lookahead& ahead)
      : ahead_(ahead),
        nodes_(piece.nodes),
        basis_(piece.basis),
        free_(piece.responses),
        ridged_(piece.responses + (term + 1) * piece.sites),
        stride_(shape.stride),
        size_(shape.basisSize),
        sites_(piece.sites),
        hasBottom_(piece.hasBottom),
        offset_(term * shape.basisSize),
        shrink_(pass.shrink + term * (sites_ + hasBottom_)),
        delta_(pass.delta + static_cast<long>(term) * (sites_ + hasBottom_) * stride()),
        work_(pass.scratch) {
    double flags[kMixed];
    for (int j = 0; j < kMixed; ++j) flags[j] = j < shape.freeSize ? 1 : 0;
    for (int j = 0; j < kMixed; j += kLanes) isFree_[j / kLanes] = load(flags + j);
  }

  // effect[i] = Bᵢ · (site i's response to the separators' coefficients)
  void boundaryEffect(const double* top, const double* bottom, double* effect) const {
    const double* above = spread(top, work(sites_ + kFirstRow + 1));
    const double* below = spread(bottom, work(sites_ + kFirstRow + 2));
    for (int i = 0; i < sites_; ++i) {
      ahead_.step();
      Pack fromAbove = splat(0);
      Pack fromBelow = splat(0);
      for (int j = kMixed; j < stride(); j += kLanes) {
        fromAbove = fused(load(basis(i) + j), load(above + j), fromAbove);
        fromBelow = fused(load(basis(i) + j), load(below + j), fromBelow);
      }
      Pack total = fused(splat(ridged_[i].top), fromAbove, splat(ridged_[i].bottom) * fromBelow);
      for (int j = 0; j < kMixed; j += kLanes) {
        const Pack value = fused(byClass(j, free_[i].top, ridged_[i].top), load(above + j),
                                 byClass(j, free_[i].bottom, ridged_[i].bottom) * load(below + j));
        total = fused(load(basis(i) + j), value, total);
      }
      effect[i] = sum(total);
    }
  }

  // The transpose of boundaryEffect: what the sites' forces pass on to the separators.
  void boundaryForce(const double* force, double* top, double* bottom) const {
    constexpr int kChunk = kLanes == 8 ? 48 : 4 * kLanes;
    for (int start = 0; start < stride(); start += kChunk) {
      const int end = stride() - start < kChunk ? stride() - start : kChunk;
      Pack above[kChunk / kLanes];
      Pack below[kChunk / kLanes];
      for (int c = 0; c < kChunk / kLanes; ++c) above[c] = below[c] = splat(0);
      for (int i = 0; i < sites_; ++i) {
        if (start == 0) ahead_.step();
        const double f = force[i];
        for (int c = 0; c < kChunk / kLanes; ++c) {
          if (c * kLanes >= end) break;
          const int j = start + c * kLanes;
          const Pack b = load(basis(i) + j);
          above[c] = fused(b, byClass(j, f * free_[i].top, f * ridged_[i].top), above[c]);
          below[c] = fused(b, byClass(j, f * free_[i].bottom, f * ridged_[i].bottom), below[c]);
        }
      }
      for (int c = 0; c < kChunk / kLanes; ++c) {
        if (c * kLanes >= end) break;
        store(work(sites_ + kFirstRow + 1) + start + c * kLanes, above[c]);
        store(work(sites_ + kFirstRow + 2) + start + c * kLanes, below[c]);
      }
    }
    collect(work(sites_ + kFirstRow + 1), 1, top);
    if (hasBottom_) collect(work(sites_ + kFirstRow + 2), 1, bottom);
  }

  // Solves for a, then sets δ = aᵢ − aⱼ + υ/θ and t, for which η = t δ and υ/θ = (1 − t) δ.
  void update(const PiecePass& pass, const Shrinkage& rule, const double* force) const {
    if (hasBottom_) spread(pass.bottom, work(sites_ + kFirstRow));
    sweepUp<true>(force);
    spread(pass.top, work(kTopRow));
    if (pass.residuals != nullptr) {
      sweepDownAndShrink<true>(rule, pass.residuals);
    } else {
      sweepDownAndShrink<false>(rule, nullptr);
    }
    if (pass.record == nullptr) return;
    for (int i = 0; i < sites_; ++i) {
      for (int j = 0; j < size_; ++j) pass.record[i][offset_ + j] = work(i + kFirstRow)[j];
    }
  }

  // Solves A w = Dᵀv with the separators at zero. effect[i] = Bᵢ · wᵢ, and the separators get their share of the pull.
  void anticipate(double* effect, double* top, double* bottom) const {
    if (hasBottom_) spread(nullptr, work(sites_ + kFirstRow));
    sweepUp<false>(nullptr);
    collect(work(kTopRow), 1, top);
    spread(nullptr, work(kTopRow));
    for (int i = 0; i < sites_; ++i) {
      ahead_.step();
      double* own = work(i + kFirstRow);
      const double* parent = work(nodes_[i].parent);
      const double freePivot = free_[i].pivot;
      const double pivot = ridged_[i].pivot;
      Pack total = splat(0);
      for (int j = 0; j < stride(); j += kLanes) {
        const Pack w = fused(byClass(j, freePivot, pivot), load(parent + j), load(own + j));
        store(own + j, w);
        total = fused(load(basis(i) + j), w, total);
      }
      effect[i] = sum(total);
    }
    if (!hasBottom_) return;
    collect(work(nodes_[sites_].parent), 1, bottom);
    collect(delta(sites_), 2 * shrink_[sites_] - 1, bottom);
  }

 private:
  // The leading columns, in whole registers, among which the unpenalised ones lie.
  static constexpr int kMixed = kLanes > 4 ? kLanes : 4;

  int stride() const { return kFixedStride > 0 ? kFixedStride : stride_; }
  double* work(int row) const { return work_ + static_cast<long>(row) * stride(); }
  double* delta(int node) const { return delta_ + static_cast<long>(node) * stride(); }
  const double* basis(int site) const { return basis_ + static_cast<long>(site) * stride(); }

  Pack byClass(int column, double unpenalised, double ridged) const {
    return column < kMixed ? fused(isFree_[column / kLanes], splat(unpenalised - ridged), splat(ridged))
                           : splat(ridged);
  }

  // Between a separator's unpadded coefficients and a padded row.
  const double* spread(const double* from, double* row) const {
    for (int j = 0; j < stride(); j += kLanes) store(row + j, splat(0));
    if (from != nullptr) {
      for (int j = 0; j < size_; ++j) row[j] = from[offset_ + j];
    }
    return row;
  }

  void collect(const double* row, double scale, double* to) const {
    for (int j = 0; j < size_; ++j) to[offset_ + j] += scale * row[j];
  }

  // hᵢ = pivotᵢ · (vᵢ + forceᵢ Bᵢ + Σ over children of (h − v)). The separator below has its h given.
  template <bool kForced>
  void sweepUp(const double* force) const {
    if (hasBottom_) {
      const Pack pull = splat(1 - 2 * shrink_[sites_]);
      for (int j = 0; j < stride(); j += kLanes) {
        store(work(nodes_[sites_].parent) + j,
              fused(pull, load(delta(sites_) + j), load(work(sites_ + kFirstRow) + j)));
      }
    }
    for (int i = sites_ - 1; i >= 0; --i) {
      ahead_.step();
      const Node node = nodes_[i];
      const Pack pull = splat(2 * shrink_[i] - 1);
      const Pack push = splat(kForced ? force[i] : 0);
      const double freePivot = free_[i].pivot;
      const double pivot = ridged_[i].pivot;
      for (int j = 0; j < stride(); j += kLanes) {
        const Pack v = pull * load(delta(i) + j);
        const Pack local = kForced ? fused(push, load(basis(i) + j), v) : v;
        const Pack h = byClass(j, freePivot, pivot) * (local + load(work(node.ownSum) + j));
        store(work(i + kFirstRow) + j, h);
        store(work(node.parent) + j, h + (load(work(node.parentSum) + j) - v));
      }
    }
  }

  // aᵢ = hᵢ + pivotᵢ · (the parent's a)
  template <bool kMeasured>
  void sweepDownAndShrink(const Shrinkage rule, Residuals* residuals) const {
    double* previous = work(sites_ + kFirstRow + 1);
    Pack primal = splat(0);
    Pack dual = splat(0);
    for (int i = 0; i < sites_ + hasBottom_; ++i) {
      ahead_.step();
      double* own = work(i + kFirstRow);
      const double* parent = work(nodes_[i].parent);
      const double freePivot = i < sites_ ? free_[i].pivot : 0;
      const double pivot = i < sites_ ? ridged_[i].pivot : 0;
      const double before = shrink_[i];
      const Pack kept = splat(1 - before);
      Pack squares = splat(0);
      for (int j = 0; j < stride(); j += kLanes) {
        const Pack above = load(parent + j);
        const Pack a = fused(byClass(j, freePivot, pivot), above, load(own + j));
        const Pack old = load(delta(i) + j);
        const Pack next = fused(kept, old, a - above);
        store(own + j, a);
        store(delta(i) + j, next);
        if (kMeasured) store(previous + j, old);
        squares = fused(next, next, squares);
      }
      const double t = shrink_[i] = shrinkFactor(rule, sum(squares));
      for (int j = 0; kMeasured && j < stride(); j += kLanes) {
        const Pack multiplierStep = splat(1 - t) * load(delta(i) + j) - kept * load(previous + j);
        const Pack jumpStep = splat(t) * load(delta(i) + j) - splat(before) * load(previous + j);
        primal = fused(multiplierStep, multiplierStep, primal);
        dual = fused(jumpStep, jumpStep, dual);
      }
    }
    if (!kMeasured) return;
    residuals->primal += sum(primal);
    residuals->dual += sum(dual);
  }

  Lookahead& ahead_;
  Pack isFree_[kMixed / kLanes];
  const Node* nodes_;
  const double* basis_;
  const Response* free_;
  const Response* ridged_;
  int stride_;
  int size_;
  int sites_;
  int hasBottom_;
  int offset_;
  double* shrink_;
  double* delta_;
  double* work_;
};

}  // namespace scvc::SCVC_ISA
