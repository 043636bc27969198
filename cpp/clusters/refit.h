#pragma once

#include <optional>

#include "clusters/block_cholesky.h"
#include "clusters/normal_equations.h"
#include "clusters/surfaces.h"

namespace scvc {

// The penalty αᵀPα, where P is diagonal.
struct Ridge {
  std::vector<double> smoothing;  // ϱₖ: a cluster of mass m carries 2nϱₖ m on each penalised column
  std::vector<double> level;      // on each of a cluster's unpenalised columns: a weak prior, or zeros
  // A direction in which a cluster's data are this much weaker than its ridge is left at zero, which makes small
  // clusters cheap. The default changes nothing beyond rounding.
  double negligible = 1e-10;
};

// The ridge fit on given clusters: the paper's oracle estimator. With N = XᵀX + P, V is N⁻¹.
class Refit {
 public:
  // `links` are further pairs whose covariance will be asked for.
  Refit(const NormalEquations& equations, Ridge ridge, const Context& context,
        const std::vector<ClusterPair>& links = {});

  const Surfaces& surfaces() const { return surfaces_; }
  double penalty() const;                        // αᵀPα
  double roughness(int term) const;              // the term's share of that, on the penalised columns
  double logOccam() const { return logOccam_; }  // log det N − log det P
  double work() const { return system_->work(); }

  // The diagonal of P for one cluster: on its unpenalised columns, and on the others.
  std::pair<double, double> ridgeOf(int cluster) const {
    return {unknowns_[index_[cluster]].free, unknowns_[index_[cluster]].ridged};
  }

  // Must precede the methods below.
  void invert(const Context& context);

  double df() const { return df_; }  // tr(X V Xᵀ)
  double penalisedDf(int term) const { return penalisedDf_[term]; }

  static constexpr int kGlobal = -1;
  // The block of V for two clusters that share sites or are linked. Either may be kGlobal, for γ.
  Matrix covariance(int first, int second) const;

 private:
  struct Unknown {
    int cluster;
    double free;
    double ridged;
    Matrix span;  // L × rank, orthonormal, beginning with the unpenalised columns; empty if it is the whole space
  };

  bool factor(const NormalEquations& equations, const std::vector<ClusterPair>& links, double floor,
              const Context& context);
  void solve(const NormalEquations& equations, const Context& context);
  int indexOf(int cluster) const { return cluster == kGlobal ? countOf(unknowns_) : index_[cluster]; }
  Matrix narrow(int index, const Matrix& rows) const;
  Matrix widen(int index, const Matrix& rows) const;
  Vector diagonal(const Unknown& unknown, Index size) const;

  const Problem& problem_;
  Ridge ridge_;
  std::vector<Unknown> unknowns_;  // then γ
  std::vector<int> index_;
  std::optional<BlockCholesky> system_;
  Surfaces surfaces_;
  double logOccam_ = 0;
  double df_ = 0;
  std::vector<double> penalisedDf_;
};

// By site, the blocks of V for its p coefficients, then for those against γ: (p(p + 1)/2 + pq) × sites, the first part
// being a lower triangle by rows. Times σ², this is the coefficients' Bayesian covariance, given the clusters.
Matrix siteCovariances(const NormalEquations& equations, const Refit& inverted, const Context& context);

}  // namespace scvc
