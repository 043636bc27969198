#pragma once

#include "family.h"
#include "refine/trial.h"

namespace scvc {

// By row, in the problem's order.
struct Counts {
  Family family;
  std::vector<double> rates;
  std::vector<double> sizes;
  std::vector<double> weights;

  void validate(int rows) const;
};

// Counts as normal rows: the working response of iteratively reweighted least squares, about some η. A row's variance
// is (1 + ρ · excess) / (its working weight), for an overdispersion ρ.
class Linearization {
 public:
  // About each row's own rate, drawn towards the mean.
  explicit Linearization(Counts counts);

  // The same rows with the working response and weights.
  std::shared_ptr<const Problem> applyTo(const Problem& problem, const Context& context) const;
  Study applyTo(const Study& study) const;

  // Moves η and ρ to a trial's fit and refits it, until they stay or the steps run out.
  void follow(Trial& trial, int steps);

  // The ρ at which this noise, a factor on every row's variance, would be 1.
  double overdispersionFor(double noise) const;

 private:
  double excess(int row) const { return counts_.family.excess(counts_.family.mean(link_[row]), counts_.sizes[row]); }
  double shareOf(int row) const { return excess(row) / (1 + overdispersion_ * excess(row)); }  // d log(variance) / dρ
  double meanShare() const;
  double moveLink(const Trial& trial);

  Counts counts_;
  std::vector<double> link_;
  double overdispersion_ = 0;
};

}  // namespace scvc
