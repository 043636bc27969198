#pragma once

#include <cstdint>

#include "estimator/baseline.h"
#include "estimator/held_effects.h"
#include "estimator/kept_fit.h"
#include "estimator/linearization.h"
#include "estimator/readout.h"
#include "estimator/screen.h"
#include "estimator/segments.h"
#include "search/start.h"
#include "search/support.h"

namespace scvc {

struct DefaultInput {
  std::vector<Point> points;
  Graph graph;
  bool followGraph = false;  // whether the fields' neighbours are those along the graph
  bool fields = true;
  std::optional<int> resamples;  // by default, as many as it takes
  StartInput start;
  SurfacePrior surfaces;  // but for the levels' variance
  double leastMass = 0;   // of a cluster
  int mostClusters = 0;   // of a term
  std::uint64_t seed = 0;
  std::optional<GlmStart> glm{};  // which then replaces the problem's responses and weights
  Questions questions{};
  Candidates candidates{};
};

// A fit in the trace.
struct Step {
  double score;
  double df;
  int clusters;
};

struct DefaultFit {
  // If the data ask for any of the candidates, the fit ends there, and is to be made again with them.
  Candidates wanted;

  // The borders that are reported.
  Partition partition;  // numbered by size
  std::vector<Border> borders;
  Support support;                 // empty without resamples
  std::vector<Segments> segments;  // likewise

  // The fits that are averaged, the weightiest group first, and that group's parameters.
  std::shared_ptr<const Layout> layout;
  std::vector<KrigedFits> fits;
  int neighbors = 0;  // from which a place is kriged
  std::vector<double> smoothing;
  double surfaceDf = 0;
  double bic = 0;
  Fitness fitness;
  Ballot ballot;  // by which a new place is told its clusters
  Readout readout;
  Baseline baseline;
  EffectFindings effects;
  std::vector<double> variation;  // by term: the gain in score over a fit in which it is one number

  // For counts: the working rows that those fits are of, ρ, and for amounts their power.
  std::shared_ptr<const Problem> working;
  double overdispersion = 0;
  double power = 1;

  // How the searches went.
  Start start;
  std::vector<Step> trace;  // the borderless fit, and then each search that finished
  int resamples = 0;        // those that support is counted over
  int failed = 0;
  bool agreed = false;
  double gain = 0;  // of the borders over none, as judged, or else the searches' mean
};

// The default estimator. docs/method.md describes its stages.
DefaultFit fitDefault(std::shared_ptr<const Problem> problem, DefaultInput input, Context& context);

}  // namespace scvc
