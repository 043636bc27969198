#pragma once

#include "estimator/baseline.h"
#include "estimator/held_effects.h"
#include "estimator/readout.h"
#include "search/support.h"

namespace scvc {

// Of the fit whose borders are reported.
struct Fitness {
  double misfit = 1;  // the whitened squares, over what the variances would give
  double price = 0;   // the part of its BIC that pays for its borders and variances
};

double misfitOf(const Refit& fit, double variance);
// −2 log L at this σ², with the coefficients integrated out, less its constant.
double devianceOf(const Refit& fit, double variance);

// An average of fits, to be solved again on other rows with its partitions and variances as they are.
struct KeptInput {
  std::vector<Point> points;
  bool followGraph = false;
  Graph graph;
  // Of each group, only the covariance, the partitions of the new sites, the weights and the prior are read.
  std::vector<KrigedFits> fits;
  int reported = 0;           // the group whose first partition is reported
  std::vector<int> newSites;  // whose clusters are only a guess
  Support support;
  double price = 0;
  std::optional<GlmStart> glm;  // with the kept power
  double overdispersion = 0;
  Vector links;  // by row, from which counts start; or empty, for their own rates
  Questions questions{};
};

struct KeptFit {
  std::shared_ptr<const Layout> layout;
  std::vector<KrigedFits> fits;
  std::vector<int> like;  // by site: the one whose given clusters it has taken. Empty if none moved.
  std::vector<Border> borders;
  Fitness fitness;
  double bic = 0;
  Readout readout;
  Baseline baseline;
  EffectFindings effects;                  // only the zones' jumps
  std::shared_ptr<const Problem> working;  // for counts
};

KeptFit fitKept(std::shared_ptr<const Problem> problem, KeptInput input, Context& context);

}  // namespace scvc
