#pragma once

#include "fronts/relief.h"

namespace scvc {

// In the user's units. A rough field has no gradient at a point, so it is that of a plane through the nearest sites.
struct Gradient {
  Vector size;
  Vector direction;       // uphill, in degrees from the first coordinate towards the second
  Vector standardErrors;  // of the size
};

// By visit.
Gradient gradientOf(const Kriging& kriging, const Chart& chart, const Coefficient& coefficient, const Context& context);

// Its size alone, which needs no draws. The reliefs are those of every period.
Vector steepnessOf(const Problem& problem, const std::vector<Relief>& reliefs, const Coefficient& coefficient,
                   const Context& context);

// The gradients' sizes anywhere, at one time.
class GradientMap {
 public:
  GradientMap(const Kriging& kriging, const Chart& chart, const std::vector<Coefficient>& coefficients, double time,
              const Context& context);

  // Places × coefficients.
  Matrix sizesAt(const std::vector<Point>& points, const std::vector<int>& nearestSite, const Context& context) const;

 private:
  Relief relief_;
  Matrix values_;  // coefficients × sites
};

}  // namespace scvc
