#pragma once

#include "gwr/sample.h"

namespace scvc::gwr {

struct GwrScore {
  double rss = 0;
  double df = 0;     // tr S + q
  double press = 0;  // the sum of squared leave-one-out errors, with γ held
};

// What a search needs to know of one bandwidth. Sites within `grain` of each other (rows if adaptive, else a distance)
// share the regression at their middle, so a wide bandwidth costs no more than a narrow one, and every row still
// counts.
GwrScore scoreGwr(const Sample& sample, const Weighting& weighting, double grain, const Context& context);

}  // namespace scvc::gwr
