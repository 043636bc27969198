#pragma once

#include "score/trial.h"

namespace scvc {

// By term and site: the share of the partitions in which a border passes that site, or one next to it.
using Support = std::vector<std::vector<double>>;
Support borderSupport(const Neighborhood& graph, const std::vector<Partition>& partitions);

// The mean support of the sites on a partition's borders; 0 if it has none.
double supportAlong(const Neighborhood& graph, const Partition& partition, const Support& support);

// Two adjacent clusters of one term. The jump is from the first to the second, averaged along the border. The
// intercept's is that of the expected response, at the covariates' means there.
struct Border {
  int term;
  int first;
  int second;
  double jump;
  double standardError;
  double support;
};

// `support` may be empty.
std::vector<Border> describeBorders(const Study& study, const NormalEquations& equations, const Refit& fit,
                                    double sigma2, const Support& support);

inline std::vector<Border> describeBorders(const Trial& trial, const Support& support) {
  return describeBorders(trial.study(), trial.equations(), trial.fit(), trial.variance(), support);
}

}  // namespace scvc
