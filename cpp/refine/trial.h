#pragma once

#include "clusters/posterior.h"
#include "refine/neighborhood.h"

namespace scvc {

// What every trial of one refinement shares.
struct Rules {
  const Neighborhood& graph;
  const Context& context;
  double borderCost;  // for each unit of weight cut
  double placeCost;
  double leastMass;
  int mostClusters;                    // a term
  double leastSquares;                 // residuals are never taken for smaller than this
  std::vector<double> leastSmoothing;  // by term; equal bounds fix it
  std::vector<double> mostSmoothing;
  std::vector<double> levelVariance;  // by term: the weak prior on unpenalised coefficients
};

// A partition with its exact ridge refit and its score, which is −2 log of its posterior probability:
//
//   n log((RSS + αᵀPα) / n) + log det N − log det P + borderCost · (weight cut) + placeCost · Σ log(n / mass)
class Trial {
 public:
  Trial(std::shared_ptr<const Problem> problem, const Rules& rules, Partition partition, Ridge ridge);

  // Connects the clusters and refits. Returns false, having done nothing, if that leaves the partition as it was.
  bool assign(Partition partition);

  // One step of each ϱₖ towards the highest marginal likelihood (Fellner and Schall's update).
  void retune();

  // Scores the same partition again, after the rules have changed.
  void reconsider();

  const Rules& rules() const { return *rules_; }
  const Problem& problem() const { return equations_.problem(); }
  const NormalEquations& equations() const { return equations_; }
  const Partition& partition() const { return equations_.partition(); }
  const Ridge& ridge() const { return ridge_; }
  const Surfaces& surfaces() const { return fit_->surfaces(); }
  const std::map<ClusterPair, double>& borders() const { return borders_; }
  double mass(int cluster) const { return equations_.blocks().at({cluster, cluster}).mass; }
  double clusterCost(double mass) const;
  int clusters(int term) const { return clusters_[term]; }
  double squares() const { return squares_; }  // RSS + αᵀPα
  double variance() const { return squares_ / problem().observations(); }
  double score() const { return score_; }

  // For each site, Σ x · residual over its rows.
  Vector pulls(int term) const;

  const Refit& fit() const { return *fit_; }
  const Posterior& posterior() const { return *posterior_; }

  // The sites whose coefficients have moved noticeably since this last named them. Borders elsewhere are still settled.
  std::vector<bool> takeStirred();

  // Multiply-adds since the last call: a measure of time that is the same on every machine.
  double takeWork() { return std::exchange(work_, 0); }
  void addWork(double work) { work_ += work; }

 private:
  void refit();

  const Rules* rules_;
  NormalEquations equations_;
  Ridge ridge_;
  std::shared_ptr<const Refit> fit_;
  std::shared_ptr<const Posterior> posterior_;
  std::map<ClusterPair, double> borders_;
  std::vector<int> clusters_;
  Matrix settled_;  // p × sites
  double squares_ = 0;
  double score_ = 0;
  double work_ = 0;
};

}  // namespace scvc
