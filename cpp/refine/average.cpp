#include "refine/average.h"

#include <numeric>

#include "refine/descent.h"
#include "refine/finish.h"

namespace scvc {
namespace {

// The consensus, and each partition that pays, refitted under the consensus's parameters.
KrigedFits borderedFits(const Trial& finished, const std::vector<Found>& searches) {
  std::vector<std::optional<Surfaces>> members(searches.size());
  finished.study().context.parallelFor(countOf(searches), [&](int i, int) {
    if (!searches[i].pays()) return;
    survives([&] {
      Trial member = finished;
      member.assign(searches[i].partition);
      placeBorders(member, 1);
      members[i] = member.surfaces();
    });
  });
  KrigedFits fits = krigedAlone(finished);
  for (std::optional<Surfaces>& member : members) {
    if (member) fits.surfaces.push_back(std::move(*member));
  }
  fits.weights.assign(fits.surfaces.size(), 1);
  return fits;
}

double borderedShare(const std::vector<Found>& searches, const SearchSettings& settings) {
  double share = searches.empty() ? 1 : 0;
  for (const Found& each : searches) {
    if (each.pays())
      share -= std::expm1(-std::pow(each.gain / each.length / settings.sharpGain, 2)) / countOf(searches);
  }
  return share > 1 - kLeastShare ? 1 : share;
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
                const std::shared_ptr<const Problem>& whole, const std::vector<double>& gains) {
  const SearchSettings& settings = borderless.study().settings;
  double share = consensus ? borderedShare(searches, settings) : 0;
  std::optional<Trial> bordered;
  std::vector<Finished> smooth;
  if (consensus) bordered = std::move(finish(*consensus, whole, gains)[0].trial);
  if (share < 1) smooth = finish(borderless, whole, gains);
  // Seams may not merge away one by one, though no border at all is plainly better.
  if (bordered && share < 1 && smooth[0].trial.flatScore() < bordered->flatScore() - settings.anyBorderCost) {
    bordered.reset();
    share = 0;
  }

  Average result{{}, {}, 0, bordered ? *bordered : smooth[0].trial};
  if (share > 0) include(result, borderedFits(*bordered, searches), share, *bordered);
  for (auto& [trial, weight] : smooth) include(result, krigedAlone(trial), (1 - share) * weight, trial);
  return result;
}

}  // namespace scvc
