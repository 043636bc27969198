#pragma once

#include "families/glm_response.h"

namespace scvc {

// Iteratively reweighted least squares, around any solver of normal rows:
//
//   while (loop.ending == Reweighting::none) loop.advance(the links that the solver fits to loop.working());
//
// It is plain data, so that a solver outside the core can hand it back at each step.
struct Reweighting {
  enum Ending { none, settled, runaway, capped };

  // The normal approximation holds over about this much of a link.
  static double step(double from, double to) { return std::clamp(to - from, -2.0, 2.0); }

  GlmResponse response;
  Vector start;
  Vector links = start;
  double tolerance = 0;  // on the largest change in a link
  int mostSteps = 0;
  double mostDrift = HUGE_VAL;  // A link that has come this far from the start is on its way to infinity.

  bool dispersed = false;  // whether ρ is estimated
  double overdispersion = 0;
  bool tuning = false;  // whether the solver may still choose its smoothing, and amounts their power

  int steps = 0;
  double change = HUGE_VAL;
  Ending ending = none;

  struct Rows {
    Vector response;
    Vector weights;
  };
  Rows working() const;

  // `df` is that of the fit, where ρ is estimated. An ending leaves the links and ρ as that fit saw them.
  void advance(const Vector& fitted, double df = 0);
};

// The generalised linear model with one coefficient a column, from these links. It has a maximum if the loop `settled`.
struct Glm {
  Vector links;
  bool bounded;
};
Glm fitGlm(GlmResponse response, const ConstMatrixRef& design, Vector start);

}  // namespace scvc
