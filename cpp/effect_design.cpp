#include "effect_design.h"

#include "support/distinct.h"

namespace scvc {

double EffectDesign::shift(int row, const Vector& effects, int first) const {
  double total = 0;
  for (int j = first; j < perRow; ++j) total += valuesOf(row)[j] * effects[columnsOf(row)[j]];
  return total;
}

std::vector<int> EffectDesign::distinctColumns(int begin, int end) const {
  std::vector<int> distinct(columnsOf(begin), columnsOf(end));
  sortDistinct(distinct);
  return distinct;
}

void EffectDesign::validate(int terms, int rows) const {
  require(allWithin(blockOf, 0, size()), "a block for each effect");
  require(timed >= 0 && perRow >= placed() && empty() == (perRow == 0) &&
              columns.size() == static_cast<std::size_t>(perRow) * rows && values.size() == columns.size() &&
              allWithin(columns, 0, size() - 1) && allFinite(values),
          "as many finite effects in each row");
  require((centers.empty() || zoned() == terms) && zoned() <= blocks() && allFinite(centers), "a centre for each term");
  require(touching.size() % 2 == 0 && allWithin(touching, 0, zoned() == 0 ? -1 : size() / terms - 1), "pairs of zones");
}

}  // namespace scvc
