#pragma once

#include "score/trial.h"

namespace scvc {

// By term, the cluster that a site is offered. kKeep leaves that term alone.
using Offer = std::vector<int>;
constexpr int kKeep = -1;

// A trial's partition while its sites change clusters one at a time, with the surfaces and the errors held fixed. Its
// energy is rᵀQr / σ² + moveEdgeCost · (the weight of the edges cut). A site that takes an offer shifts its rows' means
// by δ, which changes rᵀQr by δᵀQδ − 2δᵀQr.
class Relabeling {
 public:
  explicit Relabeling(const Trial& trial);

  const Partition& partition() const { return partition_; }  // Its clusters need not be connected.
  const Vector& residuals() const { return residuals_; }
  const Vector& shifts() const { return shifts_; }  // δ by row, which is 0 at a site without an offer

  // True at each end of an edge that is cut, and wherever one has been.
  bool mayBorder(int site) const { return mayBorder_[site] != 0; }

  void offer(int site, const Offer& labels);
  void withdraw(int site) { shifts_.segment(problem_.firstRow(site), problem_.rows(site).cols()).setZero(); }

  double cost(int site) const;       // the change in the energy, if this site alone took its offer
  double ownSquare(int site) const;  // δᵀQδ, over this site's rows alone
  // Takes the offer. The site's old clusters become its new offer, so a second swap undoes the first.
  void swap(int site);

 private:
  const Trial& trial_;
  const Problem& problem_;
  const Precision& q_;
  double variance_;
  Partition partition_;
  Partition offered_;
  Vector residuals_;
  Vector gradient_;  // Q r
  Vector shifts_;
  std::vector<char> mayBorder_;
};

}  // namespace scvc
