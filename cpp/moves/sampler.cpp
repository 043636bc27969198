#include "moves/sampler.h"

namespace scvc {
namespace {

// Draws a site's clusters in these terms from among its neighbours'. A site whose own are not among them stays, since
// it could not come back.
void redraw(Relabeling& state, const Neighborhood& graph, int site, const std::vector<int>& terms, Random& random) {
  Offer labels(state.partition().size(), kKeep);
  const auto clustersOf = [&](int donor) -> const Offer& {
    for (const int k : terms) labels[k] = state.partition()[k][donor];
    return labels;
  };
  std::map<Offer, double> costs;
  graph.forEachNeighbor(site, [&](int other, double) { costs.try_emplace(clustersOf(other)); });
  if (costs.count(clustersOf(site)) == 0) return;
  // Less Gumbel's noise, each cost is the least with just the chance that it should have.
  for (auto& [offer, cost] : costs) {
    state.offer(site, offer);
    cost = state.cost(site) + 2 * std::log(-std::log(uniform(random)));
  }
  const Offer& chosen =
      std::min_element(costs.begin(), costs.end(), [](auto& a, auto& b) { return a.second < b.second; })->first;
  state.offer(site, chosen);
  if (chosen != labels) state.swap(site);
}

}  // namespace

void sweep(Relabeling& state, const Trial& trial, Random& random) {
  const Neighborhood& graph = *trial.study().graph;
  std::vector<int> terms;
  for (int site = 0; site < graph.sites(); ++site) {
    // The terms in which its neighbours disagree. That does not depend on the site's own clusters.
    terms.clear();
    for (int k = 0; k < trial.problem().terms(); ++k) {
      if (trial.clusters(k) == 1) continue;
      int all = -1;
      int any = 0;
      graph.forEachNeighbor(site, [&, labels = state.partition()[k].data()](int other, double) {
        all &= labels[other];
        any |= labels[other];
      });
      if (all != any) terms.push_back(k);
    }
    for (const int k : terms) redraw(state, graph, site, {k}, random);
    if (terms.size() > 1) redraw(state, graph, site, terms, random);
  }
  trial.study().context.checkpoint();
}

Cuts countCuts(const Trial& trial, int sweeps, Random& random) {
  const Problem& problem = trial.problem();
  const Neighborhood& graph = *trial.study().graph;
  Cuts cuts(trial.study());
  cuts.partitions = sweeps;
  if (trial.borders().empty()) return cuts;
  Relabeling state(trial);
  for (int done = 0; done < sweeps; ++done) {
    sweep(state, trial, random);
    for (int k = 0; k < problem.terms(); ++k) {
      const Matrix& alpha = trial.surfaces().alpha[k];
      graph.forEachCut(state.partition()[k], [&](int e, int from, int to) {
        const auto middle = (problem.basis(graph.pairs()[2 * e]) + problem.basis(graph.pairs()[2 * e + 1])) / 2;
        ++cuts.count(k, e);
        cuts.jump(k, e) += (alpha.col(to) - alpha.col(from)).dot(middle);
      });
    }
  }
  return cuts;
}

}  // namespace scvc
