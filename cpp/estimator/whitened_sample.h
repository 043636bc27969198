#pragma once

#include "effect_rows.h"
#include "fields/whitening.h"

namespace scvc {

// Some combinations of the observed rows whose errors are independent and of one variance: whitened rows, and what the
// rows of a visit leave over.
class WhitenedSample {
 public:
  WhitenedSample(const Problem& problem, const Whitening& whitening, int mostRows);

  // The observed rows that they are made of.
  const std::vector<int>& sources() const { return sources_; }

  // The combinations of some columns, given by source.
  Matrix of(const SparseRows& columns) const {
    return ofReduced_ * SparseRows(rotation_ * columns) + direct_ * columns;
  }

 private:
  std::vector<int> sources_;
  SparseRows rotation_;  // from the sources to their visits' reduced rows
  SparseRows ofReduced_;
  SparseRows direct_;
};

}  // namespace scvc
