#pragma once

#include "kriging/left_out.h"

namespace scvc {

// How the size of a prediction's error differs from what the covariance says: by a row's levels, by its predicted
// value, and over the map. A row's standard deviation is multiplied by `common`, and by each part. A part is empty
// unless the leave-one-out errors clearly show it.
struct ErrorScale {
  double common = 1;
  std::vector<std::vector<double>> byLevel;  // by factor
  std::vector<double> predicted;             // ascending,
  std::vector<double> byPredicted;           // and the scale at each
  std::vector<double> bySite;
};

// `factors` give each row's level. `sizes` are the left-out rows' errors, over their standard deviations and unsigned.
ErrorScale fitErrorScale(const Observations& rows, const Layout& layout, const LeftOut& leftOut, Vector sizes,
                         const std::vector<std::vector<int>>& factors, const Context& context);

}  // namespace scvc
