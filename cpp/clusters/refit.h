#pragma once

#include <optional>
#include <random>
#include <utility>

#include "clusters/block_cholesky.h"
#include "clusters/normal_equations.h"
#include "clusters/surfaces.h"

namespace scvc {

// The penalty αᵀPα, where P is diagonal.
struct Ridge {
  std::vector<double> smoothing;  // ϱₖ: a cluster of mass m carries 2nϱₖ m on each column that bends its surface
  std::vector<double> level;      // on a cluster's constant: a weak prior, or zeros
  std::vector<double> tilt;       // on the two other columns of its plane
  // A direction in which a cluster's data are this much weaker than its ridge is left at zero, which makes small
  // clusters cheap. The default changes nothing beyond rounding.
  double negligible = 1e-10;
  std::vector<double> effects{};  // λ, by block of the effects' design

  // A block is some columns with one fitted variance τ² = σ²/λ: each term's tilt and bend, and then the effects'.
  static int tiltBlock(int term) { return 2 * term; }
  static int bendBlock(int term) { return 2 * term + 1; }
  int effectBlock(int index) const { return 2 * countOf(tilt) + index; }
  int blocks() const { return effectBlock(countOf(effects)); }
  const double& of(int block) const {
    return block >= effectBlock(0) ? effects[block - effectBlock(0)] : (block % 2 == 1 ? smoothing : tilt)[block / 2];
  }
  double& of(int block) { return const_cast<double&>(std::as_const(*this).of(block)); }
};

// The linear model on given clusters, by generalised ridge regression: the paper's oracle estimator. N is XᵀQX + P.
class Refit {
 public:
  // One cluster's unknowns.
  struct Unknown {
    int cluster;
    double level;   // the diagonal of P on its constant,
    double tilt;    // on the rest of its plane,
    double ridged;  // and on the other columns
    Matrix span;    // L × rank, orthonormal, beginning with the plane; empty if it is the whole space
  };

  // `links` are further pairs whose covariance will be asked for. `linkEffects` asks for that of every cluster with
  // every effect, and among the effects if they are few.
  Refit(const NormalEquations& equations, Ridge ridge, const Context& context,
        const std::vector<ClusterPair>& links = {}, bool linkEffects = false);

  const Problem& problem() const { return problem_; }
  const Ridge& ridge() const { return ridge_; }
  const Surfaces& surfaces() const { return surfaces_; }               // its `rss` is rᵀQr
  const Vector& residuals() const { return residuals_; }               // r, by reduced row
  const Vector& whitened() const { return whitened_; }                 // W r
  double penalty() const { return penalty_; }                          // αᵀPα
  double penalty(int block) const { return penalties_[block]; }        // its share of that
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
  // Adds up a value for each column, by block: a cluster's, or all the effects'. Returns the sum of them all.
  double addByBlock(const Unknown& unknown, const Vector& values, std::vector<double>& totals) const;
  double addByBlock(const Vector& ofEffects, std::vector<double>& totals) const;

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
  std::vector<double> penalties_;
  double penalty_ = 0;
  double logDeterminantRatio_ = 0;
};

}  // namespace scvc
