#include "estimator/new_sites.h"

#include "kriging/kriging.h"

namespace scvc {
namespace {

constexpr int kSweepsOfNewSites = 2;  // A site may follow a neighbour that has moved.
// Beside a whole site's weight of about 6, for its clusters as they are. No neighbour may have them any longer.
constexpr double kWeightOfStaying = 0.5;

// By whitened row: how far its residual falls if a site goes from the clusters of one site to those of another.
std::map<int, double> whitenedShift(const Whitening& whitening, const Refit& fit, int site, int from, int to) {
  const Problem& problem = fit.problem();
  const Surfaces& surfaces = fit.surfaces();
  Vector jump(problem.terms());
  for (int k = 0; k < problem.terms(); ++k) {
    const Labels& labels = surfaces.partition[k];
    jump[k] = (surfaces.alpha[k].col(labels[to]) - surfaces.alpha[k].col(labels[from])).dot(problem.basis(site));
  }
  std::map<int, double> shift;
  for (int r = problem.firstRow(site); r < problem.firstRow(site + 1); ++r) {
    const double change = Vector::Map(problem.row(r), problem.terms()).dot(jump);
    whitening.conditioning()->forEachUser(
        r, [&](int user, int place) { shift[user] += whitening.row(user)[place] * change; });
  }
  return shift;
}

}  // namespace

std::vector<int> sidesOfNewSites(const std::vector<int>& sites, const Neighborhood& graph, const Whitening& whitening,
                                 const Refit& fit, double variance) {
  const Partition& partition = fit.surfaces().partition;
  std::vector<int> like(graph.sites());
  std::iota(like.begin(), like.end(), 0);
  Vector residuals = fit.whitened();
  for (int sweep = 0; sweep < kSweepsOfNewSites; ++sweep) {
    for (const int site : sites) {
      Votes sides{{like[site], kWeightOfStaying}};
      graph.forEachNeighbor(site, [&](int other, double weight) {
        const auto same = std::find_if(sides.begin(), sides.end(), [&](const Vote& side) {
          return inSameClusters(partition, side.site, like[other]);
        });
        (same == sides.end() ? sides.emplace_back(Vote{like[other], 0}) : *same).weight += weight;
      });
      double least = -2 * std::log(sides[0].weight);
      std::map<int, double> chosen;
      for (int s = 1; s < countOf(sides); ++s) {
        std::map<int, double> shift = whitenedShift(whitening, fit, site, sides[0].site, sides[s].site);
        double score = -2 * std::log(sides[s].weight);
        for (const auto& [row, fall] : shift) score += fall * (fall - 2 * residuals[row]) / variance;
        if (score >= least) continue;
        least = score;
        chosen = std::move(shift);
        like[site] = sides[s].site;
      }
      for (const auto& [row, fall] : chosen) residuals[row] -= fall;
    }
  }
  return like;
}

}  // namespace scvc
