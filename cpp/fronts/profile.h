#pragma once

#include "fronts/chart.h"

namespace scvc {

// A coefficient over one period's map. Both are by site.
struct Heights {
  Vector values;
  Vector weights;
};

// Where a front passes, as far as it is known.
struct Crossing {
  Position place;
  Position uphill;  // of length 1
  double width;
  int site;  // a near one
};

// The best smooth step through the sites around a crossing. With u uphill and s along the front, it is
//
//   a plane + rise / 2 · tanh(2 (u − a parabola in s) / width)
//
// So the width is the distance over which the steepest slope would make the whole rise.
struct Profile {
  Crossing crossing;
  double spacing;     // of the sites there
  double length;      // of the window, along the front
  double rise;        // beyond the plane's
  double flankSlope;  // the plane's, uphill
  double widthError;  // the standard error of the width's logarithm, if what it leaves is noise
  // The mean squares that it leaves, and that a plane alone leaves.
  double misfit;
  double planeMisfit;
  bool spanned;  // whether there are sites on both halves of the step,
  bool flanked;  // and beyond it on both sides

  // The window's sites, with their weights, which add up to 1, and their distances uphill from the front.
  std::vector<int> sites;
  Vector weights;
  Vector across;
  Vector along;

  double steepness() const { return flankSlope + rise / crossing.width; }
  // The logarithm of how much better it fits than a plane, to values that are in doubt by this variance.
  double clarity(double doubt = 0) const { return std::log((planeMisfit + doubt) / (misfit + doubt)); }
  // The slopes uphill of any other values: below the step, on it, and above it.
  Contrast slopes() const;
};

// From a guess. The window is that guess's, so the profile should be fitted again if it has moved far.
Profile fitProfile(const SiteMap& map, const Heights& heights, const Crossing& guess, SiteMap::Scratch& scratch);

}  // namespace scvc
