#include "kriging/effect_covariance.h"

namespace scvc {

EffectCovariance EffectCovariance::of(const Posterior& posterior, double variance) {
  const Refit& fit = posterior.fit();
  EffectCovariance result{fit.tiling(), {}, {}, {}};
  const Tiling& tiling = result.tiling;
  for (int b = 0; b < tiling.tiles(); ++b) {
    for (int a = 0; a <= b; ++a) {
      if (fit.system().has(fit.indexOfTile(a), fit.indexOfTile(b))) result.pairs.insert(result.pairs.end(), {a, b});
    }
  }
  result.tiles.setZero(tiling.side, tiling.side * countOf(result.pairs) / 2);
  for (int e = 0; e < countOf(result.pairs); e += 2) {
    const Matrix block = posterior.withinSpans(fit.indexOfTile(result.pairs[e]), fit.indexOfTile(result.pairs[e + 1]));
    result.tiles.block(0, tiling.side * e / 2, block.rows(), block.cols()) = variance * block;
  }

  Index unknowns = fit.problem().globals();
  for (const Refit::Unknown& unknown : fit.unknowns()) unknowns += unknown.rank();
  Matrix byPosition(unknowns, countOf(tiling.position));
  for (int tile = 0; tile < tiling.tiles(); ++tile) {
    for (Index i = 0, row = 0; row < unknowns; ++i) {
      const Matrix block = posterior.withinSpans(static_cast<int>(i), fit.indexOfTile(tile));
      byPosition.block(row, tile * tiling.side, block.rows(), block.cols()) = variance * block;
      row += block.rows();
    }
  }
  result.withSurfaces = byPosition(Eigen::all, tiling.position);
  return result;
}

void EffectCovariance::validate(int columns, Index unknowns) const {
  require(countOf(tiling.position) == columns && allWithin(tiling.position, 0, columns - 1) && pairs.size() % 2 == 0 &&
              allWithin(pairs, 0, tiling.tiles() - 1) &&
              tiles.size() == Index{tiling.side} * tiling.side * countOf(pairs) / 2 &&
              withSurfaces.size() == unknowns * columns,
          "a covariance of the effects' size");
}

EffectLookup::EffectLookup(const EffectCovariance& covariance)
    : covariance_(covariance),
      place_(Eigen::MatrixXi::Constant(covariance.tiling.tiles(), covariance.tiling.tiles(), -1)) {
  for (int e = 0; e < countOf(covariance.pairs); e += 2) place_(covariance.pairs[e], covariance.pairs[e + 1]) = e / 2;
}

Matrix EffectLookup::among(const std::vector<int>& columns) const {
  const Tiling& tiling = covariance_.tiling;
  Matrix result(columns.size(), columns.size());
  std::vector<std::pair<int, int>> places;  // each one's tile, and its offset there
  places.reserve(columns.size());
  for (const int column : columns) places.emplace_back(tiling.tileOf(column), tiling.offsetOf(column));
  for (int j = 0; j < countOf(columns); ++j) {
    for (int i = 0; i <= j; ++i) {
      const auto [a, b] = std::minmax(places[i], places[j]);
      const Index pair = place_(a.first, b.first);
      result(i, j) = result(j, i) = pair < 0 ? 0 : covariance_.tiles(a.second, pair * tiling.side + b.second);
    }
  }
  return result;
}

}  // namespace scvc
