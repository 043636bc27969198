#pragma once

#include "fields/covariance.h"
#include "fields/neighbors.h"
#include "kriging/left_out.h"
#include "kriging/surface_error.h"

namespace scvc {

// Fits on several partitions under one covariance, so that they share their kriging weights.
struct KrigedFits {
  Covariance covariance;
  std::vector<Surfaces> surfaces;
  std::vector<double> weights;    // their shares of the average
  SurfaceCovariance uncertainty;  // of the first, which stands for all
};

// A site, and the chance that a place has its clusters.
struct Vote {
  int site;
  double weight;
};
using Votes = std::vector<Vote>;

// The coefficients at some places, with their covariance laid out as siteCovariances does. β includes the zones
// and the effects of the time.
struct Estimates {
  Matrix beta;  // p × places
  Vector gamma;
  Matrix siteCovariance;
  Matrix globalCovariance;
  std::vector<Votes> votes{};  // by place, under the first fits' covariance. `atVisits` gives none.
  Vector effects{};            // u
  // By place, of its effects other than those: their sum zᵀu, and its covariance with β, γ and itself.
  Vector shifts{};
  Matrix shiftCovariance{};

  // Of xᵀβ + wᵀγ, for a row that begins with x and w.
  double varianceAt(int place, const Eigen::Ref<const Vector>& row) const;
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
  ~Kriging();

  int basisSize() const { return problem_->basisSize(); }

  Estimates at(const Places& places, const Context& context) const;
  Estimates atVisits(const Context& context) const;

  // Leaves out each of a sample of visits: it is kriged from the others, takes its clusters from their vote, and
  // loses its pull on the surfaces. The covariance, the ridge and the other sites' clusters stay as they were fitted.
  LeftOut leftOut(const Context& context) const;

 private:
  class Group;

  Estimates estimate(const Places& places, bool withVotes, const Context& context) const;

  std::shared_ptr<const Problem> problem_;
  std::shared_ptr<const Layout> layout_;
  std::vector<std::unique_ptr<const Group>> groups_;
  Vector effects_;  // u, averaged
};

}  // namespace scvc
