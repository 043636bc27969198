#pragma once

#include <optional>
#include <random>

#include "clusters/block_cholesky.h"
#include "clusters/normal_equations.h"
#include "clusters/surfaces.h"

namespace scvc {

// The penalty αᵀPα, where P is diagonal.
struct Ridge {
  std::vector<double> smoothing;  // ϱₖ: a cluster of mass m carries 2nϱₖ m on each penalised column
  std::vector<double> plane;      // on each of a cluster's unpenalised columns: a weak prior, or zeros
  // A direction in which a cluster's data are this much weaker than its ridge is left at zero, which makes small
  // clusters cheap. The default changes nothing beyond rounding.
  double negligible = 1e-10;
  std::vector<double> effects{};  // λ, by block
};

// The linear model on given clusters, by generalised ridge regression: the paper's oracle estimator. N is XᵀQX + P.
class Refit {
 public:
  // One cluster's unknowns.
  struct Unknown {
    int cluster;
    double plane;   // the diagonal of P on its unpenalised columns,
    double ridged;  // and on the others
    Matrix span;    // L × rank, orthonormal, beginning with the unpenalised columns; empty if it is the whole space
  };

  // `links` are further pairs whose covariance will be asked for. `linkEffects` asks for that of every cluster with
  // every effect, and among the effects if they are few.
  Refit(const NormalEquations& equations, Ridge ridge, const Context& context,
        const std::vector<ClusterPair>& links = {}, bool linkEffects = false);

  const Problem& problem() const { return problem_; }
  const Surfaces& surfaces() const { return surfaces_; }  // its `rss` is rᵀQr
  const Vector& residuals() const { return residuals_; }  // r, by reduced row
  const Vector& whitened() const { return whitened_; }    // W r
  double penalty() const;                                 // αᵀPα
  double roughness(int term) const;                       // the term's share of that, on the penalised columns
  double effectSquares(int block) const;                  // ‖u‖²
  double logDeterminantRatio() const { return logDeterminantRatio_; }  // log det N − log det P

  // By reduced row: X e, for a random e of mean 0 and covariance N⁻¹.
  Vector drawError(std::mt19937_64& random) const;

  // The left-over rows' squares, with what the effects' error adds to them at this σ².
  double expectedLeftover(double variance) const;

  // N has a block for each unknown, within its span, then one for γ, and then one for each tile of the effects.
  static constexpr int kGlobal = -1;
  const BlockCholesky& system() const { return *system_; }
  const std::vector<Unknown>& unknowns() const { return unknowns_; }
  int indexOf(int cluster) const { return cluster == kGlobal ? countOf(unknowns_) : index_[cluster]; }
  int indexOfTile(int tile) const { return countOf(unknowns_) + 1 + tile; }
  const Tiling& tiling() const { return tiling_; }
  const Vector& effectRidge() const { return effectRidge_; }  // λ, by column
  int rank(const Unknown& unknown) const {
    return unknown.span.size() == 0 ? problem_.basisSize() : static_cast<int>(unknown.span.cols());
  }
  Matrix widen(int index, const Matrix& rows) const;
  Vector diagonal(const Unknown& unknown, Index size) const;  // of P

 private:
  using Pattern = std::vector<std::pair<int, int>>;

  bool factor(const NormalEquations& equations, const std::vector<ClusterPair>& links, bool linkEffects, double floor,
              const Context& context);
  void addEffectLinks(const NormalEquations& equations, bool all, Pattern& pattern) const;
  void setEffects(const NormalEquations& equations, const Context& context);
  std::vector<Vector> drawUnknowns(std::mt19937_64& random) const;
  void solve(const NormalEquations& equations, const Context& context);
  Surfaces surfacesOf(const Partition& partition, const std::vector<Vector>& solution, const Context& context) const;
  Matrix narrow(int index, const Matrix& rows) const;

  const Problem& problem_;
  Ridge ridge_;
  std::vector<Unknown> unknowns_;
  std::vector<int> index_;
  Tiling tiling_;
  Vector effectRidge_;
  std::optional<BlockCholesky> system_;
  Surfaces surfaces_;
  Vector residuals_;
  Vector whitened_;
  double logDeterminantRatio_ = 0;
};

}  // namespace scvc
