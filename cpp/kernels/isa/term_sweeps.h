#pragma once

#include "kernels/isa/lookahead.h"

namespace scvc::SCVC_ISA {

// Along a thin tree each site waits for the last, so two terms go together where a row takes few registers. A wider row
// is work enough, and two would crowd the first cache.
constexpr int termsTogether(int fixedStride) {
  return fixedStride > 0 && fixedStride <= 6 * kLanes ? kTermsTogether : 1;
}

// The sweeps of one or two terms over one piece, vectorised across the terms' columns. With v = (2t − 1) δ and D the
// edges' differences, both solves are with A a = Dᵀv + (forces). A stride known at compile time keeps sums in
// registers. `effect` and `force` are by term and site.
template <int kFixedStride, int kTerms>
class TermSweeps {
 public:
  TermSweeps(const Shape& shape, const PieceView& piece, const PiecePass& pass, int term)
      : pass_(pass),
        nodes_(piece.nodes),
        basis_(piece.basis),
        free_(piece.responses),
        ridged_(piece.responses + (term + 1) * piece.sites),
        stride_(shape.stride),
        size_(shape.basisSize),
        sites_(piece.sites),
        edges_(piece.sites + (piece.hasBottom ? 1 : 0)),
        term_(term),
        shrink_(pass.shrink + term * edges_),
        delta_(pass.delta + term * edges_ * stride()),
        work_(pass.scratch),
        factor_(piece.kernelFactor),
        factorStep_(piece.factorSpan / (2 * shape.terms * (sites_ > 0 ? sites_ : 1))) {
    double flags[kMixed];
    for (int j = 0; j < kMixed; ++j) flags[j] = j < shape.freeSize ? 1 : 0;
    for (int j = 0; j < kMixed; j += kLanes) isFree_[j / kLanes] = equal(load(flags + j), splat(1));
  }

  // effect[i] = Bᵢ · (site i's response to the separators' coefficients)
  void boundaryEffect(double* effect) const {
    spread(pass_.top, spare(0));
    spread(pass_.bottom, spare(1));
    for (int k = 0; k < kTerms; ++k) boundaryEffect(k, work(k, spare(0)), work(k, spare(1)), effect + k * sites_);
  }

  // The transpose of boundaryEffect: what the sites' forces pass on to the separators.
  void boundaryForce(const double* force) const {
    constexpr int kPacks = kLanes == 8 ? 6 : 4 / kTerms;
    for (int start = 0; start < stride(); start += kPacks * kLanes) {
      Pack above[kTerms][kPacks];
      Pack below[kTerms][kPacks];
      for (int k = 0; k < kTerms; ++k) {
        for (int c = 0; c < kPacks; ++c) above[k][c] = below[k][c] = splat(0);
      }
      for (Index i = 0; i < sites_; ++i) {
        if (start == 0) lookAheadInFactor(i, 1);
        SCVC_UNROLL for (int k = 0; k < kTerms; ++k) {
          const double f = force[k * sites_ + i];
          SCVC_UNROLL for (int c = 0; c < kPacks; ++c) {
            const int j = start + c * kLanes;
            if (j >= stride()) break;
            above[k][c] = fused(load(basis(i) + j), byClass(j, f * free_[i].top, f * ridged(k, i).top), above[k][c]);
            below[k][c] =
                fused(load(basis(i) + j), byClass(j, f * free_[i].bottom, f * ridged(k, i).bottom), below[k][c]);
          }
        }
      }
      SCVC_UNROLL for (int k = 0; k < kTerms; ++k) {
        SCVC_UNROLL for (int c = 0; c < kPacks; ++c) {
          if (start + c * kLanes >= stride()) break;
          store(work(k, spare(0)) + start + c * kLanes, above[k][c]);
          store(work(k, spare(1)) + start + c * kLanes, below[k][c]);
        }
      }
    }
    for (int k = 0; k < kTerms; ++k) {
      collect(k, work(k, spare(0)), 1, pass_.topForce);
      if (hasBottom()) collect(k, work(k, spare(1)), 1, pass_.bottomForce);
    }
  }

  // Solves for a, then sets δ = aᵢ − aⱼ + υ/θ and t, for which η = t δ and υ/θ = (1 − t) δ.
  void update(const double* force) const {
    if (hasBottom()) spread(pass_.bottom, sites_ + kFirstRow);
    sweepUp<true>(force);
    spread(pass_.top, kTopRow);
    if (pass_.residuals != nullptr) {
      sweepDownAndShrink<true>();
    } else {
      sweepDownAndShrink<false>();
    }
    for (Index i = 0; pass_.record != nullptr && i < sites_; ++i) {
      for (int k = 0; k < kTerms; ++k) {
        for (int j = 0; j < size_; ++j) pass_.record[i][offset(k) + j] = work(k, i + kFirstRow)[j];
      }
    }
  }

  // Solves A w = Dᵀv with the separators at zero. effect[i] = Bᵢ · wᵢ, and the separators get their share of the pull.
  void anticipate(double* effect) const {
    if (hasBottom()) spread(nullptr, sites_ + kFirstRow);
    sweepUp<false>(nullptr);
    for (int k = 0; k < kTerms; ++k) collect(k, work(k, kTopRow), 1, pass_.topForce);
    spread(nullptr, kTopRow);
    for (Index i = 0; i < sites_; ++i) {
      const Index parent = nodes_[i].parent;
      const double freePivot = free_[i].pivot;
      if (term_ == 0) lookAhead(basis(i), stride());
      SCVC_UNROLL for (int k = 0; k < kTerms; ++k) {
        double* own = work(k, i + kFirstRow);
        const double pivot = ridged(k, i).pivot;
        Pack total = splat(0);
        for (int j = 0; j < stride(); j += kLanes) {
          const Pack w = fused(byClass(j, freePivot, pivot), load(work(k, parent) + j), load(own + j));
          store(own + j, w);
          total = fused(load(basis(i) + j), w, total);
        }
        effect[k * sites_ + i] = sum(total);
      }
    }
    for (int k = 0; hasBottom() && k < kTerms; ++k) {
      collect(k, work(k, nodes_[sites_].parent), 1, pass_.bottomForce);
      collect(k, delta(k, sites_), 2 * shrink(k, sites_) - 1, pass_.bottomForce);
    }
  }

 private:
  // The leading columns, in whole registers, among which the unpenalised ones lie.
  static constexpr int kMixed = kLanes > 4 ? kLanes : 4;

  static constexpr Index kFactorAhead = 32;
  static constexpr int kRoom = termsTogether(kFixedStride);

  Index stride() const { return kFixedStride > 0 ? kFixedStride : stride_; }
  bool hasBottom() const { return edges_ > sites_; }
  Index spare(int row) const { return sites_ + kFirstRow + 1 + row; }
  int offset(int k) const { return (term_ + k) * size_; }
  double* work(int k, Index row) const { return work_ + (row * kRoom + k) * stride(); }
  double* delta(int k, Index node) const { return delta_ + (k * edges_ + node) * stride(); }
  double& shrink(int k, Index node) const { return shrink_[k * edges_ + node]; }
  const double* basis(Index site) const { return basis_ + site * stride(); }
  const Response& ridged(int k, Index site) const { return ridged_[k * sites_ + site]; }

  // Two sweeps each take half of the terms' share of the factor.
  void lookAheadInFactor(Index site, Index half) const {
    lookAhead(factor_ + (2 * term_ + half * kTerms) * sites_ * factorStep_ + site * kTerms * factorStep_,
              kTerms * kFactorAhead);
  }

  Pack byClass(int column, double unpenalised, double penalised) const {
    return column < kMixed ? select(isFree_[column / kLanes], splat(unpenalised), splat(penalised)) : splat(penalised);
  }

  // Where there are registers enough, they hold the separators' rows.
  void boundaryEffect(int k, const double* above, const double* below, double* effect) const {
    constexpr int kHeld = kLanes == 8 && kFixedStride > 0 ? kFixedStride : kMixed;
    Pack top[kHeld / kLanes];
    Pack bottom[kHeld / kLanes];
    for (int j = 0; j < kHeld; j += kLanes) {
      top[j / kLanes] = load(above + j);
      bottom[j / kLanes] = load(below + j);
    }
    for (Index i = 0; i < sites_; ++i) {
      const Response own = ridged(k, i);
      Pack fromAbove = splat(0);
      Pack fromBelow = splat(0);
      for (int j = kMixed; j < stride(); j += kLanes) {
        fromAbove = fused(load(basis(i) + j), kHeld > kMixed ? top[j / kLanes] : load(above + j), fromAbove);
        fromBelow = fused(load(basis(i) + j), kHeld > kMixed ? bottom[j / kLanes] : load(below + j), fromBelow);
      }
      Pack total = fused(splat(own.top), fromAbove, splat(own.bottom) * fromBelow);
      for (int j = 0; j < kMixed; j += kLanes) {
        const Pack value = fused(byClass(j, free_[i].top, own.top), top[j / kLanes],
                                 byClass(j, free_[i].bottom, own.bottom) * bottom[j / kLanes]);
        total = fused(load(basis(i) + j), value, total);
      }
      effect[i] = sum(total);
    }
  }

  // Between a separator's unpadded coefficients and a padded row.
  void spread(const double* from, Index row) const {
    for (int k = 0; k < kTerms; ++k) {
      double* to = work(k, row);
      for (int j = 0; j < stride(); j += kLanes) store(to + j, splat(0));
      for (int j = 0; from != nullptr && j < size_; ++j) to[j] = from[offset(k) + j];
    }
  }

  void collect(int k, const double* row, double scale, double* to) const {
    for (int j = 0; j < size_; ++j) to[offset(k) + j] += scale * row[j];
  }

  // hᵢ = pivotᵢ · (vᵢ + forceᵢ Bᵢ + Σ over children of (h − v)). The separator below has its h given.
  template <bool kForced>
  void sweepUp(const double* force) const {
    for (int k = 0; hasBottom() && k < kTerms; ++k) {
      const Pack pull = splat(1 - 2 * shrink(k, sites_));
      for (int j = 0; j < stride(); j += kLanes) {
        store(work(k, nodes_[sites_].parent) + j,
              fused(pull, load(delta(k, sites_) + j), load(work(k, sites_ + kFirstRow) + j)));
      }
    }
    for (Index i = sites_ - 1; i >= 0; --i) {
      const Node node = nodes_[i];
      if (!kForced) lookAheadInFactor(sites_ - 1 - i, 0);
      const double freePivot = free_[i].pivot;
      SCVC_UNROLL for (int k = 0; k < kTerms; ++k) {
        const Pack pull = splat(2 * shrink(k, i) - 1);
        const Pack push = splat(kForced ? force[k * sites_ + i] : 0);
        const double pivot = ridged(k, i).pivot;
        for (int j = 0; j < stride(); j += kLanes) {
          const Pack state = load(delta(k, i) + j);
          Pack total = fused(pull, state, load(work(k, node.ownSum) + j));
          if (kForced) total = fused(push, load(basis(i) + j), total);
          const Pack h = byClass(j, freePivot, pivot) * total;
          const Pack passed = h + (load(work(k, node.parentSum) + j) - pull * state);
          store(work(k, i + kFirstRow) + j, h);
          store(work(k, node.parent) + j, passed);
        }
      }
    }
  }

  // aᵢ = hᵢ + pivotᵢ · (the parent's a)
  template <bool kMeasured>
  void sweepDownAndShrink() const {
    double* previous = work(0, spare(0));
    const Shrinkage* rules = pass_.rules + term_;
    Pack primal = splat(0);
    Pack dual = splat(0);
    for (Index i = 0; i < edges_; ++i) {
      const Index parent = nodes_[i].parent;
      const double freePivot = i < sites_ ? free_[i].pivot : 0;
      SCVC_UNROLL for (int k = 0; k < kTerms; ++k) {
        double* own = work(k, i + kFirstRow);
        const double pivot = i < sites_ ? ridged(k, i).pivot : 0;
        const double before = shrink(k, i);
        lookAhead(delta(k, i), stride());
        const Pack kept = splat(1 - before);
        Pack squares = splat(0);
        for (int j = 0; j < stride(); j += kLanes) {
          const Pack above = load(work(k, parent) + j);
          const Pack a = fused(byClass(j, freePivot, pivot), above, load(own + j));
          const Pack old = load(delta(k, i) + j);
          const Pack next = fused(kept, old, a - above);
          store(own + j, a);
          store(delta(k, i) + j, next);
          if (kMeasured) store(previous + j, old);
          squares = fused(next, next, squares);
        }
        const double t = shrink(k, i) = shrinkFactor(rules[k], sum(squares));
        for (int j = 0; kMeasured && j < stride(); j += kLanes) {
          const Pack multiplierStep = splat(1 - t) * load(delta(k, i) + j) - kept * load(previous + j);
          const Pack jumpStep = splat(t) * load(delta(k, i) + j) - splat(before) * load(previous + j);
          primal = fused(multiplierStep, multiplierStep, primal);
          dual = fused(jumpStep, jumpStep, dual);
        }
      }
    }
    if (!kMeasured) return;
    pass_.residuals->primal += sum(primal);
    pass_.residuals->dual += sum(dual);
  }

  const PiecePass& pass_;
  Pack isFree_[kMixed / kLanes];
  const Node* nodes_;
  const double* basis_;
  const Response* free_;
  const Response* ridged_;
  Index stride_;
  int size_;
  Index sites_;
  Index edges_;
  int term_;
  double* shrink_;
  double* delta_;
  double* work_;
  const double* factor_;
  Index factorStep_;
};

}  // namespace scvc::SCVC_ISA
