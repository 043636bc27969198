#pragma once

#include "moves/binary_energy.h"
#include "score/trial.h"

namespace scvc {

// Some sites, each of which is offered a change in its coefficients. With the surfaces and the covariance held fixed,
// moving the rows' means by δ changes the score by (δᵀQδ − 2δᵀQr) / σ².
class Band {
 public:
  // What an edge's border costs if neither end takes the offer, if only the one or the other does, and if both do.
  struct EdgeCosts {
    double neither, onlyThis, onlyOther, both;
  };

  explicit Band(const Trial& trial);
  Band(const Band&) = delete;
  Band& operator=(const Band&) = delete;

  const std::vector<int>& sites() const { return sites_; }
  bool has(int site) const { return position_[site] >= 0; }
  double residual(int row) const { return residuals_[row]; }
  double shift(int row) const { return shifts_[row]; }

  void add(int site, const Vector& change);
  void clear();

  // The change in the score for each choice of takers, until the band changes. `edgeCosts(site, other)` is for an edge
  // of weight 1.
  template <class Costs>
  BinaryEnergy& energy(const Costs& edgeCosts) {
    energy_.reset(countOf(sites_));
    for (const int site : sites_) {
      auto [cost, allFits] = beginNode(site);
      trial_.study().graph->forEachNeighbor(site, [&, &sum = cost](int other, double weight) {
        const EdgeCosts costs = edgeCosts(site, other);
        sum += weight * (costs.onlyThis - costs.neither);
        energy_.addBorder(position_[other], weight * (costs.both + costs.neither - costs.onlyThis - costs.onlyOther));
      });
      energy_.endNode(cost, allFits, repeated_);
    }
    return energy_;
  }

  // Moves the site's means, for the offers that follow.
  void take(int site);

 private:
  // Returns the site's own term, and the sum of its fit terms.
  std::pair<double, double> beginNode(int site);
  void addFits(int node, double sign, double* prices) const;

  const Trial& trial_;
  const Problem& problem_;
  const Precision& q_;
  double variance_;
  Vector residuals_;
  Vector gradient_;             // Q r
  std::vector<double> shifts_;  // by row: δ, which is 0 outside the band
  std::vector<int> nodes_;      // by row: the position of its site
  bool repeated_ = false;       // whether any of its sites has several rows
  std::vector<int> sites_;
  std::vector<int> position_;  // in the band, or −1
  BinaryEnergy energy_;
};

}  // namespace scvc
