#pragma once

#include "kriging/estimates.h"
#include "kriging/group.h"

namespace scvc {

// The map from β, γ and a place's own effects, to β with its zone's and its time's, γ, and the sum of the others.
Matrix foldingOf(const Problem& problem, const double* values, int count);

// Universal kriging of the coefficients, averaged over fits. The covariance includes their disagreement.
class Kriging {
 public:
  // The weights must add up to 1. Each place is kriged from about `neighbors` rows.
  Kriging(std::shared_ptr<const Problem> problem, std::shared_ptr<const Layout> layout, std::vector<KrigedFits> fits,
          int neighbors, const Context& context);

  int basisSize() const { return problem_->basisSize(); }

  Estimates at(const Places& places, const Context& context) const;
  Estimates atVisits(const Context& context) const;

  // Leaves out each of a sample of visits: it is kriged from the others, takes its clusters from their vote, and
  // loses its pull on the surfaces. The covariance, the ridge and the other sites' clusters stay as they were fitted.
  LeftOut leftOut(const Context& context) const;

  // What draws need of each group of fits.
  const Problem& problem() const { return *problem_; }
  const Layout& layout() const { return *layout_; }
  int groups() const { return countOf(groups_); }
  const KrigedGroup& group(int index) const { return *groups_[index]; }
  // By place, for each of its shores. The values are xᵀβ for a column of `rows`, or without any, β.
  std::vector<std::vector<Stencil>> stencils(int group, const Places& places, const Matrix& rows,
                                             const Context& context) const;

 private:
  void check(const Places& places) const;

  std::shared_ptr<const Problem> problem_;
  std::shared_ptr<const Layout> layout_;
  std::vector<std::unique_ptr<const KrigedGroup>> groups_;
  Vector effects_;  // u, averaged
};

}  // namespace scvc
