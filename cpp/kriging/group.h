#pragma once

#include "kriging/fits.h"
#include "kriging/left_out.h"
#include "kriging/mixture.h"
#include "kriging/surface_error.h"

namespace scvc {

// What a new place takes from the fitted ones, on one shore.
struct Stencil {
  Votes votes;
  double sparseness;
  std::vector<int> rows;    // reduced ones,
  Eigen::MatrixXf weights;  // and those of their residuals: rows × values
};

// One group of fits' part in a Kriging. A run picks some of the places.
class KrigedGroup {
 public:
  KrigedGroup(const Problem& problem, const Layout& layout, KrigedFits fits, int neighbors, const Context& context);

  const KrigedFits& fits() const { return fits_; }
  const FieldRecords& records() const { return weights_.records(); }
  const Matrix& residuals() const { return residuals_; }  // fits × reduced rows

  // Adds this group's share of β, γ and the own effects at each place of the run.
  void addTo(const Places& places, const std::vector<int>& run, std::vector<Mixture>& mixtures) const;
  // Likewise at each of some visits, as it would be without that visit.
  void addLeftOut(const std::vector<int>& visits, Withheld* sums) const;
  // As Kriging::stencils gives them.
  void findStencils(const Places& places, const Matrix& rows, const std::vector<int>& run,
                    std::vector<std::vector<Stencil>>& stencils) const;

 private:
  // What one thread needs.
  struct Scratch {
    std::vector<OuterProduct> terms;
    Matrix fields;  // fits × terms
    Vector mean;
  };

  void krigeFields(const KrigedRun& run, int entry, Scratch& scratch) const;
  void addMeans(const SurfaceError::Query& query, const Votes& votes, Scratch& scratch, Mixture& mixture) const;

  const Problem& problem_;
  KrigedFits fits_;
  double share_;
  KrigingWeights weights_;
  Matrix residuals_;
  SurfaceError surfaceError_;
};

}  // namespace scvc
