#pragma once

#include "kriging/surface_covariance.h"
#include "kriging/weights.h"

namespace scvc {

// What the surfaces' uncertainty adds to that of kriged coefficients: Uᵀ σ²V U. Column k of U is what βₖ takes from the
// unknowns: B in its own cluster, less Xᵀλₖ through the residuals.
class SurfaceError {
 public:
  // What is known of an entry of a run, beyond its weights.
  struct Query {
    const double* basis;
    int site;              // whose clusters it takes
    std::vector<int> own;  // columns of the effects
  };
  class Pass;

  SurfaceError(const Problem& problem, const Partition& partition, const SurfaceCovariance& uncertainty);

 private:
  int unknownOf(int term, int label) const { return unknown_[(label + 1) * problem_.terms() + term]; }
  Index rankOf(int unknown) const { return offset_[unknown + 1] - offset_[unknown]; }

  const Problem& problem_;
  const Partition& partition_;
  const SurfaceCovariance& uncertainty_;
  EffectLookup effects_;
  std::vector<int> unknown_;       // by cluster, the shared ones first: its place in the uncertainty, or −1
  std::vector<Matrix> narrowing_;  // by that place: its span, transposed
  std::vector<Index> offset_{0};   // and its first row in V. The last is γ's.
};

// Goes through a run in order. Entries that follow each other touch nearly the same unknowns, so a few are multiplied
// by V at once, side by side in the registers. The others' unknowns add only zeros to an entry's sums, which change no
// bit.
class SurfaceError::Pass {
 public:
  // The run and its queries must outlive this.
  Pass(const SurfaceError& error, const KrigedRun& run, const std::vector<Query>& queries);

  // Of β, γ and the entry's own effects. It lasts until the next call.
  Matrix& at(int entry);

  // After `at`: the covariance with those of each term's own surface or departure there, in the clusters of `site`.
  Matrix withSurfaces(int entry, int site) const;

 private:
  // Some of the numbers below a bound, in the order in which they were added. The last may be dropped from `items`.
  struct Subset {
    std::vector<int> placeOf;  // A stale place is told by the item that now stands there.
    std::vector<int> items{};

    bool has(int item) const { return placeOf[item] < countOf(items) && items[placeOf[item]] == item; }
    int add(int item);
    void sort();
  };

  Index laneOf(int entry, Index coefficient) const;
  void takeFrom(int first);
  Index touch(int entry);
  void fillWide(int entry);
  void fillU();
  void multiply();
  template <class Partner>
  void addProducts(MatrixRef sum, double factor, const Matrix& left, Index begin, Index end, const Partner& partnerOf);

  const SurfaceError& error_;
  const Problem& problem_;
  const KrigedRun& run_;
  const std::vector<Query>& queries_;
  int atOnce_;
  Index lanes_;  // p for each entry, and γ's last

  // Of the entry that was last touched.
  std::vector<int> sites_;  // of its rows, and then its own
  Subset clusters_;         // those sites' unknowns, but for the shared ones
  Eigen::MatrixXi within_;  // sites × terms: among those
  Matrix shares_, taken_, covariance_;

  // Of the entries in hand. Each matrix has a row for each lane, and so U is transposed.
  int first_ = 0;
  int end_ = 0;
  Subset unknowns_;
  Subset columns_;             // of the effects
  std::vector<Matrix> wide_;   // by unknown: U, before it is narrowed to the span
  std::vector<Index> inV_;     // for each of U's columns before the effects'
  std::vector<Index> starts_;  // of each unknown's among those, and of γ's
  Matrix u_, half_, products_;
  Matrix withEffects_;  // Uᵀ V, at the effects' columns
  Matrix amongEffects_;
  std::vector<OuterProduct> terms_;
};

}  // namespace scvc
