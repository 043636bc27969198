#pragma once

#include <vector>

#include "support/failure.h"
#include "support/matrix.h"

namespace scvc {

// Sparse columns Z beside the rows, in blocks. A block's effects u are normal about 0, with a variance that is fitted.
// The levels of a group are one block, as are a curve's functions, and the zones of each varying term.
//
// Zones come first: column zone · p + k, of block k, holds xₖ − centreₖ, and is entry k of each row in that zone.
// A row's next entries are those of its time. Like the zones', they are a part of its coefficients.
struct EffectDesign {
  std::vector<int> blockOf;  // by column; empty where there are no effects
  int perRow = 0;
  std::vector<int> columns;     // perRow × rows
  std::vector<double> values;   // likewise
  std::vector<double> centers;  // by term, if there are zones; 0 for the intercept
  std::vector<int> touching;    // pairs of zones
  int timed = 0;                // the entries of a row that are its time's

  bool empty() const { return blockOf.empty(); }
  int size() const { return countOf(blockOf); }
  int blocks() const { return empty() ? 0 : *std::max_element(blockOf.begin(), blockOf.end()) + 1; }
  int zoned() const { return countOf(centers); }  // the entries of a row that are its zone's
  int placed() const { return zoned() + timed; }  // and those that all rows of a visit share
  const int* columnsOf(int row) const { return columns.data() + static_cast<Index>(row) * perRow; }
  const double* valuesOf(int row) const { return values.data() + static_cast<Index>(row) * perRow; }

  // zᵀu, over a row's entries from `first` on.
  double shift(int row, const Vector& effects, int first = 0) const;
  // Those of a run of rows, ascending.
  std::vector<int> distinctColumns(int begin, int end) const;

  void validate(int terms, int rows) const;
};

}  // namespace scvc
