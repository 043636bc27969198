#include "moves/sampler.h"

namespace scvc {
namespace {

// Draws a site's clusters in some terms from among its neighbours'. A site whose own are not among them stays, since
// it could not come back.
class Redrawing {
 public:
  Redrawing(Relabeling& state, const Neighborhood& graph, Random& random)
      : state_(state), graph_(graph), random_(random) {}

  void redraw(int site, const int* terms, int count) {
    const Partition& partition = state_.partition();
    const auto alike = [&](int a, int b) {
      return std::all_of(terms, terms + count, [&](int k) { return partition[k][a] == partition[k][b]; });
    };
    donors_.clear();
    bool mayLeave = false;
    graph_.forEachNeighbor(site, [&](int other, double) {
      if (alike(site, other)) {
        mayLeave = true;
      } else if (std::none_of(donors_.begin(), donors_.end(), [&](int donor) { return alike(donor, other); })) {
        donors_.push_back(other);
      }
    });
    if (!mayLeave) return;
    const auto offer = [&](int donor) {
      offer_.assign(partition.size(), kKeep);
      for (int i = 0; i < count; ++i) offer_[terms[i]] = partition[terms[i]][donor];
      state_.offer(site, offer_);
    };
    // Each choice in turn replaces the one before it, with its share of the odds so far.
    int chosen = site;
    double total = 1;
    for (const int donor : donors_) {
      offer(donor);
      const double odds = std::exp(std::min(-state_.cost(site) / 2, 600.0));
      total += odds;
      if (uniform(random_) * total < odds) chosen = donor;
    }
    if (chosen == site) return state_.withdraw(site);
    offer(chosen);
    state_.swap(site);
  }

 private:
  Relabeling& state_;
  const Neighborhood& graph_;
  Random& random_;
  std::vector<int> donors_;  // a neighbour for each other choice
  Offer offer_;
};

}  // namespace

void sweep(Relabeling& state, const Trial& trial, Random& random) {
  const Neighborhood& graph = *trial.study().graph;
  std::vector<int> terms;
  Redrawing redrawing(state, graph, random);
  for (int site = 0; site < graph.sites(); ++site) {
    if (!state.mayBorder(site)) continue;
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
    for (const int k : terms) redrawing.redraw(site, &k, 1);
    if (terms.size() > 1) redrawing.redraw(site, terms.data(), countOf(terms));
  }
  trial.study().context.checkpoint();
}

Cuts countCuts(const Trial& trial, int sweeps, Random& random) {
  const Problem& problem = trial.problem();
  const Neighborhood& graph = *trial.study().graph;
  Cuts cuts{sweeps, Matrix::Zero(problem.terms(), graph.edges()), Matrix::Zero(problem.terms(), graph.edges())};
  if (trial.borders().empty()) return cuts;
  Relabeling state(trial);
  for (int done = 0; done < sweeps; ++done) {
    sweep(state, trial, random);
    for (int site = 0; site < graph.sites(); ++site) {
      for (int k = 0; state.mayBorder(site) && k < problem.terms(); ++k) {
        const Labels& labels = state.partition()[k];
        const Matrix& alpha = trial.surfaces().alpha[k];
        graph.forEachEdge(site, [&](int other, int e) {
          if (labels[other] == labels[site] || graph.pairs()[2 * e] != site) return;
          ++cuts.count(k, e);
          cuts.jump(k, e) +=
              (alpha.col(labels[other]) - alpha.col(labels[site])).dot(problem.basis(site) + problem.basis(other)) / 2;
        });
      }
    }
  }
  return cuts;
}

}  // namespace scvc
