#include "moves/band.h"
#include "moves/moves.h"

namespace scvc {
namespace {

// By term, the label that sites are offered; kKeep leaves that term alone.
using Offer = std::vector<int>;
constexpr int kKeep = -1;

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
        edgeCost_(settings_.moveEdgeCost),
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

  // A term of the present offer.
  struct Offered {
    int term;
    int label;
    int* labels;
    const double* alpha;
  };

  const Vector& changeAt(int site) {
    for (const Offered& each : offered_) {
      const double offer = Vector::Map(each.alpha, problem_.basisSize()).dot(problem_.basis(site));
      change_[each.term] = each.labels[site] != each.label ? offer - beta_(each.term, site) : 0;
    }
    return change_;
  }

  // The sites worth asking: outwards from the border, for as long as they come near to gaining. Each is judged by its
  // own residuals, since under a field a misplaced strip gains only as a whole.
  void gatherBand(const std::vector<int>& seeds) {
    reached_.clear();
    const auto add = [&](int site, Reached from) {
      band_.add(site, changeAt(site));
      double squares = 0;
      for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
        squares += band_.shift(r) * (band_.shift(r) - 2 * band_.residual(r));
      }
      const double cost = from.cost + settings_.bandStepCost + std::min(1.0, squares / spread_ / edgeCost_);
      reached_.push_back({from.depth + 1, std::max(0.0, cost)});
    };
    for (const int site : seeds) {
      if (!band_.has(site) && changes(site)) add(site, {0, 0});
    }
    for (std::size_t head = 0; head < reached_.size(); ++head) {
      const Reached from = reached_[head];
      if (from.depth >= reach_ || from.cost >= settings_.mostBandCost) continue;
      // Few neighbours are new, and at random, so they are listed without a branch.
      const int site = band_.sites()[head];
      fresh_.resize(std::max(countOf(fresh_), graph_.degree(site)));
      int count = 0;
      graph_.forEachNeighbor(site, [&](int other, double) {
        fresh_[count] = other;
        count += static_cast<int>(!band_.has(other)) & static_cast<int>(changes(other));
      });
      for (int i = 0; i < count; ++i) {
        if (!band_.has(fresh_[i])) add(fresh_[i], from);
      }
    }
  }

  // Whether the offer would change any of a site's clusters.
  bool changes(int site) const {
    int differences = 0;
    for (const Offered& each : offered_) differences |= each.labels[site] ^ each.label;
    return differences != 0;
  }

  // Both taking costs nothing. By the triangle inequality, no border term is positive.
  template <class Terms>
  Band::EdgeCosts edgeCosts(const Terms& offered, int site, int other) const {
    int neither = 0;
    int onlyThis = 0;
    int onlyOther = 0;
    for (const Offered& each : offered) {
      neither += static_cast<int>(each.labels[site] != each.labels[other]);
      onlyThis += static_cast<int>(each.label != each.labels[other]);
      onlyOther += static_cast<int>(each.label != each.labels[site]);
    }
    return {edgeCost_ * neither, edgeCost_ * onlyThis, edgeCost_ * onlyOther, 0};
  }

  void expand(const Offer& offer, const std::vector<int>& seeds) {
    offered_.clear();
    change_.setZero();
    for (int k = 0; k < problem_.terms(); ++k) {
      if (offer[k] == kKeep) continue;
      offered_.push_back({k, offer[k], partition_[k].data(), trial_.surfaces().alpha[k].col(offer[k]).data()});
    }
    gatherBand(seeds);
    // Most offers are of one term, whose loop the compiler can then drop.
    const auto energyOf = [&](const auto& offered) -> BinaryEnergy& {
      return band_.energy([&](int site, int other) { return edgeCosts(offered, site, other); });
    };
    BinaryEnergy& energy = offered_.size() == 1 ? energyOf(std::array{offered_[0]}) : energyOf(offered_);
    const std::vector<bool> takes = energy.minimize(trial_.study().context);
    for (int i = 0; i < countOf(takes); ++i) {
      if (!takes[i]) continue;
      const int site = band_.sites()[i];
      band_.take(site);
      beta_.col(site) += changeAt(site);
      for (const Offered& each : offered_) each.labels[site] = each.label;
    }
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
  std::vector<Offered> offered_;
  std::vector<int> fresh_;
  std::vector<Reached> reached_;  // by the band's site
  Vector change_;
  double edgeCost_;
  double spread_;  // the residuals' variance, the fields included
  int reach_;
};

}  // namespace

Partition moveBorders(Trial& trial) { return trial.borders().empty() ? trial.partition() : Expansion(trial).run(); }

}  // namespace scvc
