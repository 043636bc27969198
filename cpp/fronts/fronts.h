#pragma once

#include "fronts/relief.h"

namespace scvc {

// A line across which a coefficient changes much faster than on either side. Uphill is on its left.
struct Front {
  std::vector<double> points;  // three numbers each
  // At each point, in the user's units.
  std::vector<double> gradient;
  std::vector<double> width;
  double support = 0;
  double strength = 0;  // support × the integral of the gradient's square along it, which ranks the fronts
  bool abrupt = false;  // whether the sites cannot tell it from a step
  int level = 0;        // of the third axis
};

// For each coefficient, the strongest first.
std::vector<std::vector<Front>> frontsOf(const Kriging& kriging, const Chart& chart,
                                         const std::vector<Coefficient>& coefficients, const Context& context);

}  // namespace scvc
