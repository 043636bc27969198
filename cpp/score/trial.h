#pragma once

#include <numeric>

#include "clusters/posterior.h"
#include "score/likelihood.h"
#include "score/study.h"
#include "score/tails.h"

namespace scvc {

// A covariance with its whitening, which includes the weights of the tails.
struct Errors {
  Covariance covariance;
  std::shared_ptr<const Whitening> whitening;
  std::shared_ptr<const Tails> tails{};  // none where the errors are normal

  static Errors independent(const Study& study);
  // Without `conditioning`, neighbours are found under the covariance's stretch.
  static Errors of(const Study& study, Covariance covariance, std::shared_ptr<const Conditioning> conditioning = {},
                   std::shared_ptr<const Tails> tails = {});
};

// Gives the levels their prior at this σ², and keeps each ϱ within its bounds.
void conform(Ridge& ridge, const Study& study, double variance);
// Keeps the prior on the surfaces as it is, when σ² changes to this from `before`.
void rescale(Ridge& ridge, const Study& study, double variance, double before);

// A partition, a ridge and a covariance, with their exact fit and their score. That is −2 log of a posterior
// probability:
//
//   deviance(rᵀQr + αᵀPα) + log det N − log det P + the priors of the partition and of the variances
//
// Copies share nothing that changes, so they may go to other threads.
class Trial {
 public:
  Trial(SharedStudy study, Partition partition, Ridge ridge, Errors errors);

  // Connects the clusters and refits. Returns false, having done nothing, if that leaves the partition as it was.
  bool assign(Partition partition);
  // The same for clusters that are connected already, as merges leave them.
  bool assignConnected(const Partition& partition);
  void setRidge(Ridge ridge);
  // The prior on the surfaces stays as it is, though σ² changes.
  void setErrors(Errors errors);
  // For other priors on the same problem and graph.
  void setStudy(SharedStudy study, Ridge ridge);

  const Study& study() const { return *study_; }
  const SharedStudy& sharedStudy() const { return study_; }
  const Problem& problem() const { return equations_.problem(); }
  const NormalEquations& equations() const { return equations_; }
  const Whitening& whitening() const { return *equations_.whitening(); }
  const Partition& partition() const { return equations_.partition(); }
  const Ridge& ridge() const { return ridge_; }
  Errors errors() const { return {covariance_, equations_.whitening(), tails_}; }
  Errors errorsWith(std::shared_ptr<const Tails> tails) const;  // the same covariance, at the fitted σ²
  const Refit& fit() const { return *fit_; }
  const Surfaces& surfaces() const { return fit_->surfaces(); }
  const Posterior& posterior();  // computed on first use

  const std::vector<int>& cutEdges(int term) const { return cutEdges_[term]; }
  const std::map<ClusterPair, double>& borders() const { return borders_; }  // the price between each two
  double borderPrice() const { return borderPrice_; }                        // their sum
  double borderWeight() const { return borderWeight_; }                      // of all the edges cut
  double mass(int cluster) const { return equations_.blocks().at({cluster, cluster}).mass; }
  int clusters(int term) const { return clusters_[term]; }
  int clusters() const { return std::accumulate(clusters_.begin(), clusters_.end(), 0); }
  int borderedTerms() const;
  Likelihood likelihood() const;
  double squares() const { return squares_; }                          // rᵀQr + αᵀPα
  double variance() const { return likelihood().variance(squares_); }  // σ², of whitened errors
  Covariance covariance() const;                                       // at that variance
  double score() const { return score_; }
  // For comparing whole fits. The variances' priors only steer them; having fields, or borders in a term, has a flat
  // cost.
  double flatScore() const;

 private:
  void measureBorders();
  void refit();
  double blockCost() const;

  SharedStudy study_;
  NormalEquations equations_;
  Ridge ridge_;
  Covariance covariance_;
  std::shared_ptr<const Tails> tails_;
  std::shared_ptr<const Refit> fit_;
  std::shared_ptr<const Posterior> posterior_;
  std::vector<std::vector<int>> cutEdges_;  // by term
  std::map<ClusterPair, double> borders_;
  double borderPrice_ = 0;
  double borderWeight_ = 0;
  std::vector<int> clusters_;
  double squares_ = 0;
  double score_ = 0;
};

constexpr double kNegligibleRidge = 1e-2;  // see Ridge

// Scores that differ by less are equal, so that the search takes the same path in any units.
constexpr double kRounding = 1e-3;

inline bool improves(const Trial& trial, const Trial& on) { return trial.score() < on.score() - kRounding; }

inline bool takeIfBetter(Trial& trial, Trial other) {
  const bool better = other.flatScore() < trial.flatScore() - kRounding;
  if (better) trial = std::move(other);
  return better;
}

// A trial's partition, fitted to another study of the same rows under normal errors. The ridge is at the trial's σ².
Trial carriedTo(const SharedStudy& study, const Trial& trial, Covariance covariance, Ridge ridge);

// The fields from which to start where there are borders. Those of this fit, which has none, have absorbed the jumps.
Covariance weakenedFields(const Trial& borderless);

// A fit of this partition under errors that were estimated elsewhere, from the study's first smoothing.
Trial trialUnder(const SharedStudy& study, Partition partition, const Covariance& covariance,
                 std::shared_ptr<const Conditioning> conditioning = {}, std::shared_ptr<const Tails> tails = {});

}  // namespace scvc
