#include "refine/average.h"

#include <numeric>

#include "refine/descent.h"
#include "refine/search.h"

namespace scvc {
namespace {

// The fit of all the data, and each resample's partition refitted to all the data under the same parameters.
KrigedFits borderedFits(const Trial& found, const Trial& finished, const std::vector<Partition>& partitions) {
  const SearchSettings& settings = found.study().settings;
  KrigedFits fits = krigedAlone(finished);
  std::vector<std::optional<Surfaces>> members(partitions.size());
  std::vector<double> weights(partitions.size());
  found.study().context.parallelFor(countOf(partitions), [&](int i, int) {
    survives([&] {
      // The omitted sites have had no say in their clusters yet.
      Trial member = found;
      member.assign(partitions[i]);
      placeBorders(member, settings.laterSweeps);
      const Partition partition = member.partition();
      member = finished;
      member.assign(partition);
      const double excess = std::max(0.0, gainPerRow(finished, member));
      weights[i] = std::exp(-excess / settings.temperature);
      if (weights[i] > settings.leastWeight) members[i] = member.surfaces();
    });
  });
  for (int i = 0; i < countOf(members); ++i) {
    if (!members[i]) continue;
    fits.surfaces.push_back(std::move(*members[i]));
    fits.weights.push_back(weights[i]);
  }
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

// A spline can outscore a smooth field that is really there, and is then far too sure of itself. So the two
// share.
void includeBorderless(Average& result, Finished& smooth, double share) {
  const double hedge = smooth.withFields ? smooth.best.study().settings.idleFieldsShare : 0;
  include(result, krigedAlone(smooth.best), share * (1 - hedge), smooth.best);
  if (hedge > 0) include(result, krigedAlone(*smooth.withFields), share * hedge, *smooth.withFields);
}

}  // namespace

Average average(const Trial& found, const Trial& borderless, const Resampling& resampling,
                const std::shared_ptr<const Problem>& whole) {
  const SearchSettings& settings = found.study().settings;
  double share = found.borders().empty() ? 0 : resampling.borderedShare;
  if (share < settings.leastWeight || share > 1 - settings.leastWeight) share = std::round(share);
  std::optional<Trial> bordered;
  if (!found.borders().empty()) bordered = finish(found, whole).best;
  // The borderless fit owes nothing to the seed.
  std::optional<Finished> smooth;
  const double gain = gainPerRow(found, borderless);
  if (share < 1 || gain < settings.slightGain) smooth = finish(borderless, whole);
  // The search has few knots, so a border may only have stood in for more.
  if (bordered && smooth && gain < settings.slightGain && !improves(*bordered, smooth->best)) {
    bordered.reset();
    share = 0;
  }

  Average result{{}, {}, 0, bordered ? *bordered : smooth->best};
  if (share > 0) include(result, borderedFits(found, *bordered, resampling.partitions), share, *bordered);
  if (share < 1) includeBorderless(result, *smooth, 1 - share);
  return result;
}

}  // namespace scvc
