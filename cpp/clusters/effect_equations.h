#pragma once

#include <map>

#include "clusters/partition.h"
#include "clusters/tiling.h"
#include "effect_rows.h"
#include "fields/whitening.h"

namespace scvc {

// The effects' part of the normal equations, by tiles.
class EffectEquations {
 public:
  // By cluster and tile: XᵀQZ, L × the tile's width.
  using Cross = std::map<std::pair<int, int>, Matrix>;

  EffectEquations(const Problem& problem, const Whitening& whitening, const Context& context);

  const Tiling& tiling() const { return tiling_; }
  const std::map<TilePair, Matrix>& gram() const { return gram_; }  // ZᵀQZ, with a block wherever two zones touch
  const Matrix& right() const { return right_; }                    // ZᵀQ (w, y), by position

  Cross crossWith(const Problem& problem, const Partition& partition, const Context& context) const;

 private:
  void weighFew(const Problem& problem, const Whitening& whitening, const Context& context);
  void weighMany(const Problem& problem, const Whitening& whitening, const Context& context);

  // Q Z. Where a whitened row may have every effect, as with curves, they are one tile, and it is effects × rows.
  SparseRows weighted_;
  Matrix fewWeighted_;
  Tiling tiling_;
  std::vector<std::pair<int, int>> places_;  // by column: its tile and its offset
  std::map<TilePair, Matrix> gram_;
  Matrix right_;
};

}  // namespace scvc
