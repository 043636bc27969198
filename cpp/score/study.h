#pragma once

#include "clusters/block_prior.h"
#include "score/neighborhood.h"
#include "score/settings.h"

namespace scvc {

// −2 log of a partition's prior probability is the price of the edges cut + Σ clusterCost.
struct PartitionPrior {
  std::shared_ptr<const Vector> edgePrices;  // null until borders are searched for
  double placeCost;
  double leastMass;  // of a cluster
  int mostClusters;  // of a term

  // There are n/m places to put a cluster of mass m, and one of them may fit by chance.
  double clusterCost(double mass, double observations) const {
    return placeCost * std::log(observations / std::max(1.0, mass));
  }
};

// By term.
struct SurfacePrior {
  std::vector<double> smoothing;       // where ϱ starts,
  std::vector<double> leastSmoothing;  // and its bounds; equal ones fix it
  std::vector<double> mostSmoothing;
  std::vector<double> levelVariance;  // of the surface's constant,
  std::vector<double> jumpVariance;   // and of a cluster's departure from that
};

// The data and the priors: what every trial of one search shares.
struct Study {
  std::shared_ptr<const Problem> problem;
  std::shared_ptr<const Layout> layout;
  std::shared_ptr<const Neighborhood> graph;
  PartitionPrior partitions;
  SurfacePrior surfaces;
  std::optional<FieldPrior> fields;  // absent where the errors are independent
  Covariance start;                  // of the errors
  const SearchSettings& settings;
  const Context& context;
  double leastNoise = 0;  // in a covariance; positive for counts
  BlockPrior blocks{};

  Partition borderless() const {
    Partition whole(problem->terms(), Labels(problem->sites()));
    return whole;
  }

  // Independent errors, with the noise of the start.
  Covariance withoutFields() const { return {{}, std::vector<double>(problem->terms()), 0, start.noise}; }

  // By site: the mean over the rows around it, by passes of a mean with the neighbours.
  Vector meanAround(const Vector& byRow) const;
  Vector covariateAround(int term) const;

  Study on(std::shared_ptr<const Problem> other) const;
  // These sites alone. Two are neighbours if their cells touch; `cells` is by site, as Neighborhood::cellsAround gives.
  Study at(const std::vector<int>& chosen, const Labels& cells) const;
};

using SharedStudy = std::shared_ptr<const Study>;

inline SharedStudy share(Study study) { return std::make_shared<const Study>(std::move(study)); }

}  // namespace scvc
