#pragma once

#include <climits>
#include <optional>
#include <random>
#include <utility>

#include "clusters/block_cholesky.h"
#include "clusters/normal_equations.h"
#include "clusters/ridge.h"
#include "clusters/surfaces.h"

namespace scvc {

// The linear model on given clusters, by generalised ridge regression: the paper's oracle estimator. N is XᵀQX + P.
class Refit {
 public:
  // The coefficients of one surface, or of one cluster's departure from it.
  struct Unknown {
    int cluster;  // label · p + term, where the surface that a term's clusters share has the label kShared
    int term;
    bool departs;
    int size;       // It has the first so many functions of the basis.
    double level;   // the diagonal of P on its constant,
    double tilt;    // on the rest of its plane,
    double ridged;  // and on the other columns
    Matrix span;    // size × rank, orthonormal, beginning with the plane; empty if it is the whole space

    int rank() const { return span.size() == 0 ? size : static_cast<int>(span.cols()); }
  };
  static constexpr int kShared = -1;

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

  // At some reduced rows: X e, for a random e of mean 0 and covariance N⁻¹.
  Vector drawError(const std::vector<int>& rows, std::mt19937_64& random) const;

  // The estimate of cᵀα, and cᵀN⁻¹c. The contrast c is by cluster, in the basis.
  std::pair<double, double> estimate(const std::map<int, Vector>& contrast) const;

  // The left-over rows' squares, with what the effects' error adds to them at this σ².
  double expectedLeftover(double variance) const;

  // N has a block for each unknown, within its span, then one for γ, and then one for each tile of the effects.
  static constexpr int kGlobal = INT_MIN;
  const BlockCholesky& system() const { return *system_; }
  const std::vector<Unknown>& unknowns() const { return unknowns_; }
  int indexOf(int cluster) const {
    return cluster == kGlobal ? countOf(unknowns_) : index_[cluster + problem_.terms()];
  }
  int indexOfTile(int tile) const { return countOf(unknowns_) + 1 + tile; }
  const Tiling& tiling() const { return tiling_; }
  const Vector& effectRidge() const { return effectRidge_; }  // λ, by column
  Vector coefficientsOf(int cluster) const { return widen(indexOf(cluster), solution_[indexOf(cluster)]); }
  Matrix widen(int index, const Matrix& rows) const;
  Vector diagonal(const Unknown& unknown, Index size) const;  // of P
  // Adds up a value for each column, by block: a cluster's, or all the effects'. Returns the sum of them all.
  double addByBlock(const Unknown& unknown, const Vector& values, std::vector<double>& totals) const;
  double addByBlock(const Vector& ofEffects, std::vector<double>& totals) const;

 private:
  using Pattern = std::vector<std::pair<int, int>>;
  using Blocks = std::map<std::pair<int, int>, Matrix>;  // of XᵀQX, by the unknowns' places, the lower first

  void listUnknowns(const NormalEquations& equations, double floor, const Context& context);
  // Calls visit(index) for each unknown that the cluster's rows load: its own, and any that it shares.
  template <class Visit>
  void forEachUnknownOf(int cluster, const Visit& visit) const {
    visit(indexOf(cluster));
    if (const Unknown& own = unknowns_[indexOf(cluster)]; own.departs)
      visit(indexOf(kShared * problem_.terms() + own.term));
  }
  Blocks gatherBlocks(const NormalEquations& equations, const Context& context);
  bool factor(const NormalEquations& equations, const std::vector<ClusterPair>& links, bool linkEffects, double floor,
              const Context& context);
  void addEffectLinks(const NormalEquations& equations, bool all, Pattern& pattern) const;
  void setEffects(const NormalEquations& equations, const Context& context);
  std::vector<Vector> drawUnknowns(std::mt19937_64& random) const;
  void solve(const NormalEquations& equations, const Context& context);
  Surfaces surfacesOf(const Partition& partition, const std::vector<Vector>& solution) const;  // but for `beta`
  Matrix narrow(int index, const Matrix& rows) const;

  const Problem& problem_;
  Ridge ridge_;
  std::vector<Unknown> unknowns_;
  std::vector<int> index_;
  std::vector<Matrix> right_;  // by unknown: its columns against (w, y)
  Tiling tiling_;
  Vector effectRidge_;
  std::optional<BlockCholesky> system_;
  std::vector<Vector> solution_;
  Surfaces surfaces_;
  Vector residuals_;
  Vector whitened_;
  std::vector<double> penalties_;
  double penalty_ = 0;
  double logDeterminantRatio_ = 0;
};

}  // namespace scvc
