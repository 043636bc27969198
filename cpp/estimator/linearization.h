#pragma once

#include "families/amounts.h"
#include "kriging/kriging.h"
#include "score/trial.h"

namespace scvc {

// Counts as normal rows: the working response of iteratively reweighted least squares, about some η. A row's variance
// is (1 + ρ · excess) / (its working weight), for an overdispersion ρ.
class Linearization {
 public:
  // About each row's own rate, drawn towards the mean.
  explicit Linearization(GlmResponse glm);

  const Family& family() const { return glm_.family; }

  // The same rows with the working response and weights.
  std::shared_ptr<const Problem> applyTo(const Problem& problem, const Context& context) const;
  Study applyTo(const Study& study) const;

  // Moves η, ρ and an amount's power to a trial's fit and refits it, until they stay or the steps run out.
  void follow(Trial& trial, int steps);

  // Moves η towards a fit of these working rows. Returns the root mean square of the step.
  double moveLink(const std::shared_ptr<const Problem>& problem, const std::shared_ptr<const Layout>& layout,
                  KrigedFits fits, const Context& context);

  void setLinks(const Vector& links) {
    for (int r = 0; r < countOf(link_); ++r) link_[r] = {Family::held(links[r])};
  }

  // Takes the ρ for which overdispersionFor(noise) is about this.
  void keep(double overdispersion, double noise);

  // The ρ at which this noise, a factor on every row's variance, would be 1.
  double overdispersionFor(double noise) const;

  // What turns a score of these working rows into one of the response itself, by Laplace's method.
  double excessOverNormal(const Observations& working) const;
  // The mean of that over the rows, without its part that the response does not enter. With it, a misfit is the
  // penalised deviance, which hardly depends on the links about which the rows were linearised.
  double excessMisfit(const Observations& working) const;

 private:
  double excess(int row) const { return glm_.family.excess(glm_.family.mean(link_[row].mean), glm_.sizes[row]); }
  double shareOf(int row) const { return excess(row) / (1 + overdispersion_ * excess(row)); }  // d log(variance) / dρ
  bool ofAmounts() const { return family().kind() == Family::tweedie; }
  // The part of ρ that is estimated as noise. An amount's comes from its own likelihood, which also sees its zeros.
  double freeOverdispersion() const { return ofAmounts() ? 0 : overdispersion_; }
  double meanShare() const;

  GlmResponse glm_;
  std::vector<UncertainLink> link_;
  double overdispersion_ = 0;
};

}  // namespace scvc
