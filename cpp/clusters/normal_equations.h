#pragma once

#include <map>
#include <memory>
#include <utility>

#include "clusters/effect_equations.h"
#include "clusters/partition.h"

namespace scvc {

// Two clusters, each numbered label · p + term, the lower first.
using ClusterPair = std::pair<int, int>;

// XᵀQX and XᵀQy for the design with one surface a cluster, kept by blocks. Two clusters have a block only if some
// whitened row touches both.
class NormalEquations {
 public:
  struct Block {
    Matrix gram;   // L × L: the first cluster's columns against the second's
    Matrix right;  // on the diagonal only: its columns against (w, y)
    double mass = 0;
    int sites = 0;
    int uses = 0;  // the whitened rows that touch it. After a merge, some may count twice.
  };

  NormalEquations(std::shared_ptr<const Problem> problem, std::shared_ptr<const Whitening> whitening,
                  const Partition& partition, const Context& context);

  // Costs in proportion to the sites that change cluster, or where clusters only merge, to their blocks.
  void assign(const Partition& next, const Context& context);

  const Problem& problem() const { return *problem_; }
  const std::shared_ptr<const Whitening>& whitening() const { return whitening_; }
  const Partition& partition() const { return partition_; }
  const std::map<ClusterPair, Block>& blocks() const { return blocks_; }
  const Matrix& globalMoments() const { return globalMoments_; }     // (w, y)ᵀQ (w, y)
  const EffectEquations* effects() const { return effects_.get(); }  // null where there are none
  const EffectEquations::Cross& cross() const { return *cross_; }

  Block emptyBlock(const ClusterPair& clusters) const;
  void requireRoom(int blocks, const Context& context) const;

  int clusterOf(int term, int label) const { return label * problem_->terms() + term; }
  int termOf(int cluster) const { return cluster % problem_->terms(); }
  int labelOf(int cluster) const { return cluster / problem_->terms(); }

 private:
  Block& block(const ClusterPair& clusters);
  void mergeBlocks(const Partition& targets);
  void moveSites(const Partition& next, const Context& context);
  void addRows(const int* rows, int count, const Partition& next, const std::vector<bool>& divided,
               const std::vector<bool>& changes, const Context& context);
  void moveMasses(const Partition& next, const Context& context);

  std::shared_ptr<const Problem> problem_;
  std::shared_ptr<const Whitening> whitening_;
  Partition partition_;
  std::map<ClusterPair, Block> blocks_;
  Matrix globalMoments_;
  std::shared_ptr<const EffectEquations> effects_;
  std::shared_ptr<const EffectEquations::Cross> cross_;
};

}  // namespace scvc
