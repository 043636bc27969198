#pragma once

#include "kriging/effect_covariance.h"

namespace scvc {

// σ²V, the covariance of a refit's unknowns, within their spans. γ comes last.
struct SurfaceCovariance {
  std::vector<int> clusters;  // as Refit::Unknown numbers them
  std::vector<Matrix> spans;  // by cluster: L × rank
  Matrix matrix;
  EffectCovariance effects{};

  static SurfaceCovariance of(const NormalEquations& equations, const Ridge& ridge, double variance,
                              const Context& context);
};

// What the surfaces' uncertainty adds to that of kriged coefficients: Uᵀ σ²V U. Column k of U is what βₖ takes from the
// unknowns: B in its own cluster, less Xᵀλₖ through the residuals.
class SurfaceError {
 public:
  // What one thread needs. Places near each other need the same sizes, and so allocate nothing.
  struct Scratch {
    std::vector<int> sites;    // of the rows, and then the place's own
    std::vector<int> touched;  // the unknowns of those sites
    std::vector<Index> at;     // where each begins in U
    std::vector<OuterProduct> terms;
    Matrix shares, wide, u, half, covariance;
    std::vector<int> columns;  // of the effects that are touched, the place's own first
    std::vector<int> places;   // by effect: where it stands among those
    Matrix ofEffects;          // their rows of U
  };

  SurfaceError(const Problem& problem, const Partition& partition, const SurfaceCovariance& uncertainty);

  // Of β, γ and the effects `own`, at a place that takes the clusters of `site`. `lambda` holds the rows' kriging
  // weights, by term. The result lies in the scratch.
  Matrix& at(const double* basis, int site, const std::vector<int>& own, const int* rows, const ConstMatrixRef& lambda,
             Scratch& scratch) const;

  // After `at`: the covariance of each term's own surface or departure at that place, in the clusters of `site`, with
  // those.
  Matrix withSurfaces(const Vector& basis, int site, const Scratch& scratch) const;

 private:
  int unknownOf(int term, int label) const { return unknown_[(label + 1) * problem_.terms() + term]; }
  void findTouched(Scratch& scratch) const;
  void fillU(const double* basis, const int* rows, const ConstMatrixRef& lambda, Scratch& scratch) const;
  void addEffects(const std::vector<int>& own, const int* rows, const ConstMatrixRef& lambda, Scratch& scratch) const;

  const Problem& problem_;
  const Partition& partition_;
  const SurfaceCovariance& uncertainty_;
  EffectLookup effects_;
  std::vector<int> unknown_;       // by cluster, the shared ones first: its place in the uncertainty, or −1
  std::vector<Matrix> narrowing_;  // by that place: its span, transposed
  std::vector<Index> offset_{0};   // and its first row in V
};

}  // namespace scvc
