#include "refine/band.h"
#include "refine/moves.h"

namespace scvc {
namespace {

// By term, the label that sites are offered; kKeep leaves that term alone.
using Offer = std::vector<int>;
constexpr int kKeep = -1;

constexpr double kWorkPerMember = 4000;

// Boykov, Veksler and Zabih's expansion moves.
class Expansion {
 public:
  explicit Expansion(Trial& trial)
      : trial_(trial),
        problem_(trial.problem()),
        settings_(trial.study().settings),
        graph_(*trial.study().graph),
        partition_(trial.partition()),
        beta_(trial.surfaces().beta),
        band_(trial),
        change_(problem_.terms()),
        edgeCost_(trial.study().moveEdgeCost()),
        spread_(std::max(trial.variance(), trial.fit().residuals().squaredNorm() / problem_.rowCount())),
        reach_(3 + static_cast<int>(std::sqrt(problem_.sites()) / 8)) {}

  Partition run() {
    std::map<Offer, std::vector<int>> single;
    std::map<Offer, std::vector<int>> joint;
    const int p = problem_.terms();
    const std::vector<int>& pairs = graph_.pairs();
    const std::vector<bool> unsettled = trial_.takeUnsettled();
    Offer offer(p);
    for (std::size_t end = 0; end < pairs.size(); ++end) {
      const int from = pairs[end];
      const int to = pairs[end ^ 1];
      if (!unsettled[from] && !unsettled[to]) continue;
      int differing = 0;
      for (int k = 0; k < p; ++k) {
        if (partition_[k][from] == partition_[k][to]) continue;
        std::fill(offer.begin(), offer.end(), kKeep);
        offer[k] = partition_[k][from];
        single[offer].push_back(to);
        ++differing;
      }
      if (differing < 2) continue;
      for (int k = 0; k < p; ++k) offer[k] = partition_[k][from] != partition_[k][to] ? partition_[k][from] : kKeep;
      joint[offer].push_back(to);
    }
    for (const auto& [labels, seeds] : joint) expand(labels, seeds);
    for (const auto& [labels, seeds] : single) expand(labels, seeds);
    return partition_;
  }

 private:
  struct Reached {
    int depth;
    double cost;  // in edges, since the last site that would gain by the offer
  };

  const Vector& changeAt(const Offer& offer, int site) {
    for (int k = 0; k < problem_.terms(); ++k) {
      const bool changes = offer[k] != kKeep && offer[k] != partition_[k][site];
      change_[k] = changes ? trial_.surfaces().alpha[k].col(offer[k]).dot(problem_.basis(site)) - beta_(k, site) : 0;
    }
    return change_;
  }

  // The sites worth asking: outwards from the border, for as long as they come near to gaining. Each is judged by its
  // own residuals, since under a field a misplaced strip gains only as a whole.
  void gatherBand(const Offer& offer, const std::vector<int>& seeds) {
    reached_.clear();
    const auto add = [&](int site, Reached from) {
      if (band_.has(site) || differences(offer, site, true, site, false) == 0) return;
      band_.add(site, changeAt(offer, site));
      double squares = 0;
      for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
        squares += band_.shift(r) * (band_.shift(r) - 2 * band_.residual(r));
      }
      const double cost = from.cost + settings_.bandStepCost + std::min(1.0, squares / spread_ / edgeCost_);
      reached_.push_back({from.depth + 1, std::max(0.0, cost)});
    };
    for (const int site : seeds) add(site, {0, 0});
    for (std::size_t head = 0; head < reached_.size(); ++head) {
      const Reached from = reached_[head];
      if (from.depth >= reach_ || from.cost >= settings_.mostBandCost) continue;
      graph_.forEachNeighbor(band_.sites()[head], [&](int other, double) { add(other, from); });
    }
  }

  // In how many offered terms two sites differ, each with or without taking the offer.
  int differences(const Offer& offer, int a, bool aTakes, int b, bool bTakes) const {
    int count = 0;
    for (int k = 0; k < problem_.terms(); ++k) {
      if (offer[k] != kKeep && (aTakes ? offer[k] : partition_[k][a]) != (bTakes ? offer[k] : partition_[k][b]))
        ++count;
    }
    return count;
  }

  void expand(const Offer& offer, const std::vector<int>& seeds) {
    gatherBand(offer, seeds);
    // Both taking costs nothing. By the triangle inequality, no border term is positive.
    const BinaryEnergy energy = band_.energy([&](int site, int other) {
      const auto cost = [&](bool a, bool b) { return edgeCost_ * differences(offer, site, a, other, b); };
      return Band::EdgeCosts{cost(false, false), cost(true, false), cost(false, true), 0};
    });
    const std::vector<bool> takes = energy.minimize(trial_.study().context);
    for (int i = 0; i < countOf(takes); ++i) {
      if (!takes[i]) continue;
      const int site = band_.sites()[i];
      band_.take(site);
      beta_.col(site) += changeAt(offer, site);
      for (int k = 0; k < problem_.terms(); ++k)
        partition_[k][site] = offer[k] != kKeep ? offer[k] : partition_[k][site];
    }
    trial_.addWork(kWorkPerMember * countOf(takes));
    band_.clear();
    trial_.study().context.checkpoint();
  }

  Trial& trial_;
  const Problem& problem_;
  const SearchSettings& settings_;
  const Neighborhood& graph_;
  Partition partition_;
  Matrix beta_;
  Band band_;
  std::vector<Reached> reached_;  // by the band's site
  Vector change_;
  double edgeCost_;
  double spread_;  // the residuals' variance, the fields included
  int reach_;
};

}  // namespace

Partition moveBorders(Trial& trial) { return trial.borders().empty() ? trial.partition() : Expansion(trial).run(); }

}  // namespace scvc
