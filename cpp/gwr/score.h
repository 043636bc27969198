#pragma once

#include "gwr/sample.h"

namespace scvc::gwr {

// Sums over some rows.
struct Errors {
  double units = 0;  // how many rows, or sites, are left out in turn
  double rss = 0;
  double df = 0;     // their share of tr S
  double press = 0;  // each unit's mean squared error when it is left out, with γ held
};

struct GwrScore {
  Errors rows;   // those that are left out alone
  Errors sites;  // with `bySite`, those that share a site, which is left out whole
};

// What a search needs to know of one bandwidth. Sites within `grain` of each other (rows if adaptive, else a distance)
// share the regression at their middle, so a wide bandwidth costs no more than a narrow one, and every row still
// counts.
GwrScore scoreGwr(const Sample& sample, const Weighting& weighting, double grain, bool bySite, const Context& context);

}  // namespace scvc::gwr
