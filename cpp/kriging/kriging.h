#pragma once

#include <numeric>

#include "fields/covariance.h"
#include "fields/neighbors.h"
#include "kriging/estimates.h"
#include "kriging/left_out.h"
#include "kriging/surface_error.h"
#include "kriging/voters.h"

namespace scvc {

// Fits on several partitions under one covariance, so that they share their kriging weights.
struct KrigedFits {
  Covariance covariance;
  std::vector<Surfaces> surfaces;
  std::vector<double> weights;    // their shares of the average
  SurfaceCovariance uncertainty;  // of the first, which stands for all

  double share() const { return std::accumulate(weights.begin(), weights.end(), 0.0); }
};

struct Places {
  std::vector<Point> points;
  SiteBasis basis;
  std::vector<int> nearestSite;
  // With a row for each place. Only `perRow`, `columns` and `values` are read.
  EffectDesign effects{};
  std::vector<double> times{};  // if the problem has them
};

// Universal kriging of the coefficients, averaged over fits. The covariance includes their disagreement.
class Kriging {
 public:
  // The weights must add up to 1. Each place is kriged from about `neighbors` rows.
  Kriging(std::shared_ptr<const Problem> problem, std::shared_ptr<const Layout> layout, std::vector<KrigedFits> fits,
          int neighbors, const Context& context);
  Kriging(Kriging&& other) noexcept;
  ~Kriging();

  int basisSize() const { return problem_->basisSize(); }

  Estimates at(const Places& places, const Context& context) const;
  Estimates atVisits(const Context& context) const;

  // Leaves out each of a sample of visits: it is kriged from the others, takes its clusters from their vote, and
  // loses its pull on the surfaces. The covariance, the ridge and the other sites' clusters stay as they were fitted.
  LeftOut leftOut(const Context& context) const;

 private:
  class Group;

  std::shared_ptr<const Problem> problem_;
  std::shared_ptr<const Layout> layout_;
  std::vector<std::unique_ptr<const Group>> groups_;
  Vector effects_;  // u, averaged
};

}  // namespace scvc
