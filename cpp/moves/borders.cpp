#include "moves/min_cut.h"
#include "moves/moves.h"
#include "moves/relabeling.h"

namespace scvc {
namespace {

constexpr double kUnits = 256;  // of a cut's whole numbers, in one point of energy
constexpr double kLeastGain = 0.5 / kUnits;
constexpr int kMostPasses = 20;  // guards against a cycle of rounding errors

MinCut::Cost inUnits(double value) { return std::llround(std::clamp(kUnits * value, -1e12, 1e12)); }

// Boykov, Veksler and Zabih's expansion move. The sites of a band beside a border all get one offer, and a minimum cut
// chooses which of them take it. Each site is a node of that cut, with xᵢ = 1 if it takes the offer.
class Expansion {
 public:
  Expansion(const Trial& trial, double toll)
      : study_(trial.study()),
        problem_(trial.problem()),
        q_(trial.whitening().precision(study_.context)),
        state_(trial),
        toll_(toll),
        variance_(trial.variance()),
        spread_(std::max(variance_, trial.fit().residuals().squaredNorm() / problem_.rowCount())),
        nodeOf_(problem_.sites(), -1) {}

  const Partition& partition() const { return state_.partition(); }

  // The cut is exact only without fields. So single sites then mend its choice, and if that still does not pay they
  // start afresh.
  void expand(const Offer& offer, const std::vector<int>& seeds) {
    offer_ = offer;
    terms_.clear();
    for (int k = 0; k < countOf(offer); ++k) {
      if (offer[k] != kKeep) terms_.push_back(k);
    }
    gatherBand(seeds);
    cut_.reset(countOf(band_));
    for (int i = 0; i < countOf(band_); ++i) addToCut(i);
    const std::vector<bool> takers = cut_.solve(study_.context);
    double change = 0;
    for (int i = 0; i < countOf(band_); ++i) change += takers[i] ? flip(band_[i]) : 0;
    if (!q_.column.empty() && change + flipWhileBetter() > -kLeastGain &&
        std::count(takers.begin(), takers.end(), true) > 0) {
      for (Node& node : band_) {
        if (node.taken) flip(node);
      }
      flipWhileBetter();
    }
    for (const Node& node : band_) {
      state_.withdraw(node.site);
      nodeOf_[node.site] = -1;
    }
    band_.clear();
    study_.context.checkpoint();
  }

 private:
  struct Node {
    int site;
    int differences;    // the number of the offer's terms in which its cluster is not the offered one
    int depth;          // in steps from the border
    double effort;      // in edges, since the last site that would gain by the offer
    double scale = 0;   // of its strong fit terms
    double paired = 0;  // its term with the node that is being added to the cut
    bool taken = false;
  };

  // The sites worth asking: outwards from the border, for as long as they come near to gaining. Each is judged by its
  // own residuals, since under a field a misplaced strip gains only as a whole.
  void gatherBand(const std::vector<int>& seeds) {
    const SearchSettings& settings = study_.settings;
    const auto add = [&](int site, int depth, double effort) {
      if (nodeOf_[site] >= 0) return;
      int differences = 0;
      for (const int k : terms_) differences += static_cast<int>(offer_[k] != partition()[k][site]);
      if (differences == 0) return;
      state_.offer(site, offer_);
      double squares = 0;
      for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r)
        squares += state_.shifts()[r] * (state_.shifts()[r] - 2 * state_.residuals()[r]);
      effort += settings.bandStepCost + std::min(1.0, squares / spread_ / settings.moveEdgeCost);
      nodeOf_[site] = countOf(band_);
      band_.push_back({site, differences, depth, std::max(0.0, effort)});
    };
    for (const int site : seeds) add(site, 1, 0);
    const int reach = 3 + static_cast<int>(std::sqrt(problem_.sites()) / 8);
    for (int head = 0; head < countOf(band_); ++head) {
      const Node from = band_[head];
      if (from.depth >= reach || from.effort >= settings.mostBandCost) continue;
      study_.graph->forEachNeighbor(from.site, [&](int other, double) { add(other, from.depth + 1, from.effort); });
    }
  }

  void pairWith(int node, double term) {
    if (band_[node].paired == 0 && term != 0) partners_.push_back(node);
    band_[node].paired += term;
  }

  // Pairs node i with those that are tied to it by Q's strong entries. Returns the sum of its fit terms, weak ones too.
  double pairFits(int i) {
    const int site = band_[i].site;
    const Vector& shifts = state_.shifts();
    double total = -state_.ownSquare(site);
    for (int r = problem_.firstRow(site); r < problem_.firstRow(site + 1); ++r) {
      const float* values = q_.value.data();
      total +=
          shifts[r] * std::transform_reduce(values + q_.start[r], values + q_.start[r + 1],
                                            q_.column.data() + q_.start[r], q_.diagonal[r] * shifts[r], std::plus(),
                                            [&](double value, int column) { return value * shifts[column]; });
      for (Index a = q_.start[r]; a < q_.firstWeak[r]; ++a) {
        const int j = nodeOf_[problem_.siteOf(q_.column[a])];
        if (j >= 0 && j != i) pairWith(j, 2 * shifts[r] * values[a] * shifts[q_.column[a]] / variance_);
      }
    }
    return 2 * total / variance_;
  }

  // The energy has a term c xᵢ xⱼ for each pair, which is (c/2) (xᵢ + xⱼ) − (c/2) [xᵢ ≠ xⱼ]. A cut takes only c < 0.
  // Every term of a border is so, but those of the fit are many and of either sign. So a node's strong negative ones
  // are scaled to stand for the sum of all, which keeps the energy about right both for one site and for a whole patch.
  void addToCut(int i) {
    const int site = band_[i].site;
    const double net = q_.column.empty() ? 0 : std::min(pairFits(i), 0.0);
    double strong = 0;
    for (const int j : partners_) strong += band_[j].paired = std::min(band_[j].paired, 0.0);
    band_[i].scale = strong < 0 ? net / strong : 0;
    for (const int j : partners_) band_[j].paired *= (band_[i].scale + band_[j].scale) / 2;
    double alone = cost(band_[i]) + net / 2;
    study_.graph->forEachNeighbor(site, [&](int other, double weight) {
      if (nodeOf_[other] < 0) return;
      int edges = -band_[i].differences - band_[nodeOf_[other]].differences;
      for (const int k : terms_) edges += static_cast<int>(partition()[k][site] != partition()[k][other]);
      const double term = study_.settings.moveEdgeCost * weight * edges;
      alone += term / 2;
      pairWith(nodeOf_[other], term);
    });
    for (const int j : partners_) {
      const double term = std::exchange(band_[j].paired, 0);
      if (j < i) cut_.addEdge(i, j, inUnits(-term / 2));
    }
    partners_.clear();
    cut_.addCost(i, 1 + inUnits(alone));  // The extra unit lets a tie keep things as they are.
  }

  double cost(const Node& node) const { return state_.cost(node.site) + (node.taken ? -toll_ : toll_); }

  // This and the next return the change in the energy.
  double flip(Node& node) {
    const double change = cost(node);
    state_.swap(node.site);
    node.taken = !node.taken;
    return change;
  }

  double flipWhileBetter() {
    double change = 0;
    for (int pass = 0; pass < kMostPasses; ++pass) {
      const double before = change;
      for (Node& node : band_) change += cost(node) < -kLeastGain ? flip(node) : 0;
      if (change == before) break;
    }
    return change;
  }

  const Study& study_;
  const Problem& problem_;
  const Precision& q_;
  Relabeling state_;
  double toll_;
  double variance_;
  double spread_;  // the residuals' variance, the fields included
  Offer offer_;
  std::vector<int> terms_;  // that it offers
  std::vector<Node> band_;
  std::vector<int> nodeOf_;    // by site, or −1 outside the band
  std::vector<int> partners_;  // the nodes whose `paired` is in use
  MinCut cut_;
};

}  // namespace

Partition moveBorders(const Trial& trial, double toll) {
  const Partition& partition = trial.partition();
  if (trial.borders().empty()) return partition;
  // Each offer, with the sites that touch its clusters. A joint one is of every term in which two neighbours differ.
  std::map<Offer, std::vector<int>> single;
  std::map<Offer, std::vector<int>> joint;
  const int p = trial.problem().terms();
  const std::vector<int>& pairs = trial.study().graph->pairs();
  Offer one(p, kKeep);
  Offer all(p);
  std::vector<int> edges;
  for (int k = 0; k < p; ++k) {
    const auto middle = edges.insert(edges.end(), trial.cutEdges(k).begin(), trial.cutEdges(k).end());
    std::inplace_merge(edges.begin(), middle, edges.end());
  }
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  for (int at = 0; at < 2 * countOf(edges); ++at) {
    const int end = 2 * edges[at / 2] + at % 2;
    const int to = pairs[end ^ 1];
    int differing = 0;
    for (int k = 0; k < p; ++k) {
      all[k] = kKeep;
      if (partition[k][pairs[end]] == partition[k][to]) continue;
      one[k] = all[k] = partition[k][pairs[end]];
      single[one].push_back(to);
      one[k] = kKeep;
      ++differing;
    }
    if (differing > 1) joint[all].push_back(to);
  }
  Expansion expansion(trial, toll);
  for (const auto& [offer, seeds] : joint) expansion.expand(offer, seeds);
  for (const auto& [offer, seeds] : single) expansion.expand(offer, seeds);
  return expansion.partition();
}

}  // namespace scvc
