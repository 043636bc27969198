#include "search/level.h"

#include "fields/neighbors.h"
#include "moves/cells.h"
#include "moves/tuning.h"
#include "score/price.h"

namespace scvc {

Trial readyToSearch(const Trial& borderless) {
  Study study = borderless.study();
  study.partitions.edgePrices = edgePrices(study, borderless.covariance());
  Trial trial = borderless;
  trial.setStudy(share(std::move(study)), borderless.ridge());
  settleErrors(trial);
  return trial;
}

Level::Level(Trial ready, Random& random, bool finest) : borderless(std::move(ready)) {
  const Study& study = borderless.study();
  const SearchSettings& settings = study.settings;
  std::vector<int> sites = occupiedSites(*study.problem);
  const bool large = countOf(sites) > settings.mostSearchSites;
  const auto coarsen = [&] {
    if (!large) return;
    for (int i = 1; i < countOf(sites); ++i) std::swap(sites[i], sites[below(random, i + 1)]);
    sites.resize(std::max(countOf(sites) / 4, settings.mostSearchSites / 2));
    std::sort(sites.begin(), sites.end());
    nearest = study.graph->cellsAround(sites);
    const SharedStudy sample = share(study.at(sites, nearest));
    coarser = std::make_unique<const Level>(
        readyToSearch(trialUnder(sample, sample->borderless(), borderless.covariance())), random, false);
  };
  study.context.together(coarsen, [&] {
    if (large && !finest) return;
    evidence = scan(borderless);
    ridges =
        contract(*study.graph, evidence.chance.colwise().sum(), large ? settings.leastFineRidge : settings.leastRidge);
  });
}

}  // namespace scvc
