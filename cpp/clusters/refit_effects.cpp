// The effects' part of a refit.
#include "clusters/refit.h"

namespace scvc {
namespace {

constexpr int kMostDenseTiles = 64;  // which are inverted whole in a tenth of a second
constexpr int kLeftoverDraws = 4;

}  // namespace

void Refit::addEffectLinks(const NormalEquations& equations, bool all, Pattern& pattern) const {
  for (const auto& [tiles, block] : equations.effects()->gram()) {
    if (tiles.first != tiles.second) pattern.emplace_back(indexOfTile(tiles.first), indexOfTile(tiles.second));
  }
  for (const auto& [key, block] : equations.cross())
    forEachUnknownOf(key.first, [&, tile = key.second](int i) { pattern.emplace_back(i, indexOfTile(tile)); });
  for (int tile = 0; tile < tiling_.tiles(); ++tile) {
    if (problem_.globals() > 0) pattern.emplace_back(indexOf(kGlobal), indexOfTile(tile));
    for (int i = 0; all && i < countOf(unknowns_); ++i) pattern.emplace_back(i, indexOfTile(tile));
    for (int other = 0; all && tiling_.tiles() <= kMostDenseTiles && other < tile; ++other)
      pattern.emplace_back(indexOfTile(other), indexOfTile(tile));
  }
}

void Refit::setEffects(const NormalEquations& equations, const Context& context) {
  const EffectEquations& effects = *equations.effects();
  const int q = problem_.globals();
  std::vector<Vector> ridges;
  tiling_.split(effectRidge_, ridges);
  logDeterminantRatio_ -= effectRidge_.array().log().sum();
  for (const auto& [tiles, block] : effects.gram()) {
    const auto [a, b] = tiles;
    Matrix value = block;
    if (a == b) value.diagonal() += ridges[a];
    system_->set(indexOfTile(a), indexOfTile(b), value);
    if (a == b && q > 0)
      system_->set(indexOfTile(a), indexOf(kGlobal), effects.right().block(a * tiling_.side, 0, block.rows(), q));
  }
  Blocks cross;
  for (const auto& entry : equations.cross()) {
    context.checkpoint();
    forEachUnknownOf(entry.first.first, [&](int i) {
      const auto part = entry.second.topRows(unknowns_[i].size);
      if (const auto [at, fresh] = cross.try_emplace({i, entry.first.second}, part); !fresh) at->second += part;
    });
  }
  for (const auto& [key, block] : cross) system_->set(key.first, indexOfTile(key.second), narrow(key.first, block));
}

double Refit::expectedLeftover(double variance) const {
  double total = problem_.leftoverSquares(surfaces_.gamma, surfaces_.effects);
  if (problem_.effects() == nullptr || problem_.effects()->leftoverGram().nonZeros() == 0) return total;
  std::mt19937_64 random;  // the same draws each time
  for (int draw = 0; draw < kLeftoverDraws; ++draw) {
    const Vector error = tiling_.join(drawUnknowns(random));
    total += variance / kLeftoverDraws * error.dot(problem_.effects()->leftoverGram() * error);
  }
  return total;
}

}  // namespace scvc
