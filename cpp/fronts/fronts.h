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
  bool abrupt = false;  // whether the rows cannot tell it from a step
  int level = 0;        // of the third axis
};

// Of one coefficient.
struct Fronts {
  std::vector<Front> lines;  // the strongest first
  Vector steepness;          // the gradient's size by visit, to draw them on; empty without any
};

std::vector<Fronts> frontsOf(const Kriging& kriging, const Chart& chart, const std::vector<Coefficient>& coefficients,
                             const Context& context);

}  // namespace scvc
