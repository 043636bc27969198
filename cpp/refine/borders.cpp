#include "refine/min_cut.h"
#include "refine/moves.h"

namespace scvc {
namespace {

// By term, the label that sites are offered; kKeep leaves that term alone.
using Offer = std::vector<int>;
constexpr int kKeep = -1;

constexpr double kUnitsPerScore = 256;
// A site's own surface has been fitted to it, and borders have many ways to wander after noise. So moves pay more for a
// cut edge than the score does.
constexpr double kLeastEdgeCost = 1.5;
// In edges: what each step away from the border must gain, and the debt at which the band ends.
constexpr double kStepCost = 0.75;
constexpr double kMostDebt = 2.5;
constexpr double kWorkPerMember = 4000;

class Expansion {
 public:
  explicit Expansion(Trial& trial)
      : trial_(trial),
        problem_(trial.problem()),
        graph_(trial.rules().graph),
        partition_(trial.partition()),
        beta_(trial.surfaces().beta),
        edgeCost_(kUnitsPerScore * std::max(kLeastEdgeCost, 1.25 * trial.rules().borderCost)),
        reach_(3 + static_cast<int>(std::sqrt(problem_.sites()) / 8)),
        position_(problem_.sites(), -1) {}

  Partition run() {
    std::map<Offer, std::vector<int>> single;
    std::map<Offer, std::vector<int>> joint;
    const int p = problem_.terms();
    const std::vector<int>& pairs = graph_.pairs();
    const std::vector<bool> stirred = trial_.takeStirred();
    Offer offer(p);
    for (std::size_t end = 0; end < pairs.size(); ++end) {
      const int from = pairs[end];
      const int to = pairs[end ^ 1];
      if (!stirred[from] && !stirred[to]) continue;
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
  struct Member {
    int site;
    int depth;
    double debt;  // what reaching it has cost, in edges, since the last site that paid its way
    MinCut::Cost cost;
  };

  void offeredBeta(const Offer& offer, int site, double* beta) const {
    for (int k = 0; k < problem_.terms(); ++k) {
      const bool changes = offer[k] != kKeep && offer[k] != partition_[k][site];
      beta[k] = changes ? trial_.surfaces().alpha[k].col(offer[k]).dot(problem_.basis(site)) : beta_(k, site);
    }
  }

  // The sites worth asking: outwards from the border, for as long as they come near to paying their way.
  void gatherBand(const Offer& offer, const std::vector<int>& seeds) {
    const Vector& gamma = trial_.surfaces().gamma;
    Vector beta(problem_.terms());
    band_.clear();
    const auto add = [&](int site, int depth, double debt) {
      if (position_[site] >= 0 || differences(offer, site, true, site, false) == 0) return;
      offeredBeta(offer, site, beta.data());
      double change = 0;
      for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
        change += std::pow(problem_.residual(problem_.row(r), beta.data(), gamma), 2) -
                  std::pow(problem_.residual(problem_.row(r), &beta_(0, site), gamma), 2);
      }
      // The extra unit lets a tie keep things as they are.
      const auto cost = 1 + std::llround(std::clamp(kUnitsPerScore * change / trial_.variance(), -1e12, 1e12));
      position_[site] = countOf(band_);
      band_.push_back(
          {site, depth, std::max(0.0, debt + kStepCost + std::min(1.0, static_cast<double>(cost) / edgeCost_)), cost});
    };
    for (const int site : seeds) add(site, 1, 0);
    for (std::size_t head = 0; head < band_.size(); ++head) {
      const Member member = band_[head];
      if (member.depth >= reach_ || member.debt >= kMostDebt) continue;
      graph_.forEachNeighbor(member.site, [&](int other, double) { add(other, member.depth + 1, member.debt); });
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
    MinCut cut(countOf(band_));
    for (int i = 0; i < countOf(band_); ++i) {
      const int site = band_[i].site;
      cut.addCost(i, band_[i].cost);
      graph_.forEachNeighbor(site, [&](int other, double weight) {
        const int j = position_[other];
        if (j > i) return;
        const MinCut::Cost unit = std::llround(edgeCost_ * weight);
        const MinCut::Cost neither = unit * differences(offer, site, false, other, false);
        const MinCut::Cost onlyThis = unit * differences(offer, site, true, other, false);
        if (j < 0) return cut.addCost(i, onlyThis - neither);
        // Both taking costs nothing. By the triangle inequality, the capacities are not negative.
        const MinCut::Cost onlyOther = unit * differences(offer, site, false, other, true);
        const MinCut::Cost share = std::min(neither, onlyOther);
        cut.addCost(i, -share);
        cut.addCost(j, share - neither);
        cut.addEdge(i, j, onlyThis - neither + share, onlyOther - share);
      });
    }
    const std::vector<bool> takes = cut.solve(trial_.rules().context);
    for (int i = 0; i < countOf(band_); ++i) {
      const int site = band_[i].site;
      position_[site] = -1;
      if (!takes[i]) continue;
      offeredBeta(offer, site, &beta_(0, site));
      for (int k = 0; k < problem_.terms(); ++k)
        partition_[k][site] = offer[k] != kKeep ? offer[k] : partition_[k][site];
    }
    trial_.addWork(kWorkPerMember * countOf(band_));
    trial_.rules().context.checkpoint();
  }

  Trial& trial_;
  const Problem& problem_;
  const Neighborhood& graph_;
  Partition partition_;
  Matrix beta_;
  double edgeCost_;
  int reach_;
  std::vector<int> position_;  // in the band, or -1
  std::vector<Member> band_;
};

}  // namespace

Partition moveBorders(Trial& trial) { return Expansion(trial).run(); }

}  // namespace scvc
