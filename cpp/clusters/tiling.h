#pragma once

#include <utility>
#include <vector>

#include "support/failure.h"
#include "support/matrix.h"

namespace scvc {

// The effects in an order that keeps their factor sparse, cut into runs that are handled as dense blocks.
struct Tiling {
  std::vector<int> position;  // by column
  int side = 16;  // Narrower tiles are slow to multiply, and wider ones mostly zeros. A saved model has its own.

  int tiles() const { return (countOf(position) + side - 1) / side; }
  int width(int tile) const { return std::min(side, countOf(position) - tile * side); }
  int tileOf(int column) const { return position[column] / side; }
  int offsetOf(int column) const { return position[column] % side; }

  // Adds a part for each tile.
  void split(const Vector& byColumn, std::vector<Vector>& parts) const {
    const int first = countOf(parts);
    for (int tile = 0; tile < tiles(); ++tile) parts.emplace_back(width(tile));
    for (int c = 0; c < countOf(position); ++c) parts[first + tileOf(c)][offsetOf(c)] = byColumn[c];
  }

  // From the last parts.
  Vector join(const std::vector<Vector>& parts) const {
    Vector byColumn(position.size());
    for (int c = 0; c < countOf(position); ++c) byColumn[c] = parts[countOf(parts) - tiles() + tileOf(c)][offsetOf(c)];
    return byColumn;
  }
};

// The lower first.
using TilePair = std::pair<int, int>;

}  // namespace scvc
