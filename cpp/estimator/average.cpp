#include "estimator/average.h"

#include <numeric>

#include "estimator/finish.h"

namespace scvc {
namespace {

constexpr int kDraws = 8;  // of the borders' courses, in all. More predict no better.
constexpr int kSweepsPerDraw = 4;

// The consensus, and draws around each partition that pays, refitted under the consensus's parameters.
KrigedFits borderedFits(const Trial& finished, const std::vector<Found>& searches) {
  const int draws = std::max(1, kDraws / std::max(1, countOf(searches)));
  std::vector<std::optional<Surfaces>> members(searches.size() * draws);
  finished.study().context.parallelFor(countOf(searches), [&](int i, int) {
    if (!searches[i].pays()) return;
    failureOf([&] {
      Trial found = finished;
      found.assign(searches[i].partition);
      Random random(i);
      Relabeling state(found);
      Trial drawn = found;
      for (int d = 0; d < draws; ++d) {
        for (int done = 0; done < kSweepsPerDraw; ++done) sweep(state, found, random);
        drawn.assign(state.partition());
        members[i * draws + d] = drawn.surfaces();
      }
    });
  });
  KrigedFits fits = krigedAlone(finished);
  for (std::optional<Surfaces>& member : members) {
    if (member) fits.surfaces.push_back(std::move(*member));
  }
  fits.weights.assign(fits.surfaces.size(), 1);
  return fits;
}

// Adds a group with this share of the average.
void include(Average& result, KrigedFits fits, double share, Trial& trial) {
  const auto total = [](const KrigedFits& of) { return std::accumulate(of.weights.begin(), of.weights.end(), 0.0); };
  const double factor = share / total(fits);
  for (double& weight : fits.weights) weight *= factor;
  const bool leads = result.fits.empty() || share > total(result.fits[0]) + 1e-9;
  result.fits.insert(leads ? result.fits.begin() : result.fits.end(), std::move(fits));
  if (!leads) return;
  result.smoothing = trial.ridge().smoothing;
  result.surfaceDf = trial.posterior().df();
}

}  // namespace

Average average(const std::optional<Trial>& consensus, const Trial& borderless, const std::vector<Found>& searches,
                double clarity, const std::shared_ptr<const Problem>& whole, const std::vector<double>& gains) {
  const double share = !consensus ? 0 : clarity > 1 - kLeastShare ? 1 : clarity;
  std::optional<Trial> bordered;
  std::vector<Finished> smooth;
  KrigedFits withBorders;
  borderless.study().context.together(
      [&] {
        if (consensus) bordered = std::move(finish(*consensus, whole, gains)[0].trial);
        if (share > 0) withBorders = borderedFits(*bordered, searches);
      },
      [&] {
        if (share < 1) smooth = finish(borderless, whole, gains);
      });

  Average result{{}, {}, 0, bordered ? *bordered : smooth[0].trial};
  if (share > 0) include(result, std::move(withBorders), share, *bordered);
  for (auto& [trial, weight] : smooth) include(result, krigedAlone(trial), (1 - share) * weight, trial);
  return result;
}

}  // namespace scvc
