#pragma once

#include <vector>

#include "effect_design.h"

namespace scvc {

// A site's rows at one time, or all of them if there are no times.
struct Visit {
  int site;
  int firstObserved;
  int firstRow;  // among the reduced ones
  double time;
};

// The rows as they were observed, sorted by site. A row of weight 0 takes no part in a fit.
struct Observations {
  int terms = 0;                // p
  int globals = 0;              // q
  std::vector<int> rowStart;    // sites + 1
  std::vector<double> values;   // rows × (p + q + 1): x, w and y
  std::vector<double> weights;  // by row: its precision
  EffectDesign effects{};
  // By row, from 0 to 1 and in order within each site: its time or depth. Empty without a third axis.
  std::vector<double> times{};

  int sites() const { return countOf(rowStart) - 1; }
  int siteOf(int row) const {
    return static_cast<int>(std::upper_bound(rowStart.begin(), rowStart.end(), row) - rowStart.begin() - 1);
  }
  int width() const { return terms + globals + 1; }
  Eigen::Map<const Vector> row(int index) const {
    return {values.data() + static_cast<Index>(index) * width(), width()};
  }

  void validate() const;
  void setResponse(const Vector& response, const Vector& precisions);

  // The rows of these sites alone, which are renumbered in this order. They have no effects and no times.
  Observations at(const std::vector<int>& chosen) const;

  // A run of rows as one site, with the effects that any of them has as further global terms, in the order of their
  // columns.
  Observations folded(int begin, int end) const;

  // With a weight of 0 at these sites.
  Observations without(const std::vector<int>& omitted) const;
};

}  // namespace scvc
