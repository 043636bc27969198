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
  Ridge prior{};                  // over σ², and with each ϱ times n²: precisions, which hold for other rows too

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

// What a new place takes from the fitted ones, on one shore.
struct Stencil {
  Votes votes;
  double sparseness;
  std::vector<int> rows;    // reduced ones,
  Eigen::MatrixXf weights;  // and those of their residuals: rows × values
};

bool inSameClusters(const Partition& partition, int site, int other);

// The map from β, γ and a place's own effects, to β with its zone's and its time's, γ, and the sum of the others.
Matrix foldingOf(const Problem& problem, const double* values, int count);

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

  // What draws need of each group of fits.
  const Problem& problem() const { return *problem_; }
  const Layout& layout() const { return *layout_; }
  int groups() const { return countOf(groups_); }
  const KrigedFits& fits(int group) const;
  const FieldRecords& records(int group) const;
  const Matrix& residuals(int group) const;  // fits × reduced rows
  // By place, for each of its shores. The values are xᵀβ for a column of `rows`, or without any, β.
  std::vector<std::vector<Stencil>> stencils(int group, const Places& places, const Matrix& rows,
                                             const Context& context) const;

 private:
  class Group;

  void check(const Places& places) const;

  std::shared_ptr<const Problem> problem_;
  std::shared_ptr<const Layout> layout_;
  std::vector<std::unique_ptr<const Group>> groups_;
  Vector effects_;  // u, averaged
};

}  // namespace scvc
