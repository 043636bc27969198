#pragma once

#include "refine/binary_energy.h"
#include "refine/trial.h"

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

  const std::vector<int>& sites() const { return sites_; }
  bool has(int site) const { return position_[site] >= 0; }
  double residual(int row) const { return residuals_[row]; }
  double shift(int row) const { return offers_[row].shift; }

  void add(int site, const Vector& change);
  void clear();

  // The change in the score for each choice of takers. `edgeCosts(site, other)` is for an edge of weight 1.
  template <class Costs>
  BinaryEnergy energy(const Costs& edgeCosts) const {
    BinaryEnergy result(countOf(sites_), mostPairs());
    for (const int site : sites_) {
      addFit(site, result);
      trial_.study().graph->forEachNeighbor(site, [&](int other, double weight) {
        const EdgeCosts costs = edgeCosts(site, other);
        result.addCost(weight * (costs.onlyThis - costs.neither));
        if (!has(other)) return;
        result.addBorder(position_[other], weight * (costs.both + costs.neither - costs.onlyThis - costs.onlyOther));
      });
    }
    return result;
  }

  // What the best multiple of their offers would gain, were these sites alone to take it.
  double bestGain(const std::vector<int>& takers) const;

  // Moves the site's means, for the offers that follow.
  void take(int site);

 private:
  struct Offer {
    double shift = 0;   // δ, which is 0 outside the band
    int position = -1;  // of the row's site
  };

  std::size_t mostPairs() const;
  void addFit(int site, BinaryEnergy& energy) const;

  const Trial& trial_;
  const Problem& problem_;
  const Precision& q_;
  double variance_;
  Vector residuals_;
  Vector gradient_;            // Q r
  std::vector<Offer> offers_;  // by row
  bool repeated_ = false;      // whether any of its sites has several rows
  std::vector<int> sites_;
  std::vector<int> position_;  // in the band, or −1
};

}  // namespace scvc
