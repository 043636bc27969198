#include "refine/best_start.h"

#include "refine/descent.h"

namespace scvc {
namespace {

// Many small cells, the same for all terms.
Partition mosaic(const Study& study, std::vector<int> sites, Random& random) {
  shuffle(sites, random);
  sites.resize(
      std::clamp(countOf(sites) / study.settings.sitesPerCell / study.problem->terms(), 1, study.settings.mostCells));
  Partition cells(study.problem->terms(), study.graph->cellsAround(sites));
  return cells;
}

std::vector<Partition> startsOf(const Study& study, const std::vector<int>& sites, const SearchPlan& plan) {
  std::vector<Partition> starts;
  Partition sketched = plan.sketch ? plan.sketch(study) : Partition();
  if (!sketched.empty()) starts.push_back(std::move(sketched));
  Random random(plan.seed);
  for (int i = 0; i < plan.mosaics; ++i) starts.push_back(mosaic(study, sites, random));
  return starts;
}

// A field that is fitted before the borders are in place absorbs their jumps. So a start first settles under
// independent errors, where it keeps too many borders.
Trial settleStart(const SharedStudy& study, Partition start) {
  Trial trial(study, std::move(start), startingRidge(*study, study->start.noise), Errors::independent(*study));
  placeBorders(trial, 1);
  tuneSmoothing(trial, 1);
  placeBorders(trial, study->settings.firstSweeps);
  descend(trial);
  return trial;
}

// The starts all have too many clusters, and so leave much the same residuals. Fields fitted to the best serve them
// all.
Errors errorsForStarts(const std::vector<std::optional<Trial>>& starts, const Trial& borderless) {
  Errors shared = borderless.errors();
  const Trial* best = nullptr;
  for (const std::optional<Trial>& start : starts) {
    if (start && (best == nullptr || improves(*start, *best))) best = &*start;
  }
  if (best == nullptr || borderless.study().fieldsFixed) return shared;
  const Trial rough = withFields(*best, &shared);
  return gainPerRow(borderless, rough) > rough.study().settings.hopelessShortfall ? shared : rough.errors();
}

// Descends from each start, which is left as it settled under independent errors.
std::vector<std::optional<Chain>> descendFromStarts(const Trial& borderless, std::vector<Partition>& starts,
                                                    const SearchPlan& plan) {
  const Context& context = borderless.study().context;
  const int count = countOf(starts);
  std::vector<std::optional<Trial>> settled(count);
  context.parallelFor(count, [&](int i, int) {
    survives([&] {
      settled[i] = settleStart(borderless.sharedStudy(), starts[i]);
      starts[i] = settled[i]->partition();
    });
  });
  std::optional<Errors> errors;
  if (!plan.borderless.independent() && !survives([&] { errors = errorsForStarts(settled, borderless); }))
    errors = borderless.errors();
  std::vector<std::optional<Chain>> chains(count);
  context.parallelFor(count, [&](int i, int) {
    if (!settled[i]) return;
    survives([&] {
      if (errors) settled[i]->setErrors(*errors);
      chains[i].emplace(std::move(*settled[i]), plan.seed);
    });
  });
  return chains;
}

}  // namespace

Chain bestStart(const SharedStudy& study, const std::vector<int>& sites, const SearchPlan& plan) {
  std::vector<Partition> starts = startsOf(*study, sites, plan);
  const Trial borderless = trialUnder(study, study->borderless(), plan.borderless);
  const bool hasFields = !plan.borderless.independent();
  const std::vector<std::optional<Chain>> chains = descendFromStarts(borderless, starts, plan);
  Chain leader(borderless, plan.seed);
  for (const std::optional<Chain>& chain : chains) {
    if (chain && improves(chain->best(), leader.best())) leader = *chain;
  }
  if (hasFields && !study->fieldsFixed && gainPerRow(leader.best(), borderless) > study->settings.faintGain) {
    Trial plain = withoutFields(leader.best());
    // Fields that were not needed may have merged a faint border away, so a near rival is searched without them.
    if (plain.score() < leader.best().score() + study->settings.nearMiss) {
      Chain rival(std::move(plain), plan.seed);
      rival.crossWith(starts);
      if (fieldsPay(leader.best(), rival.best())) rival.explore(plan.patience);
      if (!fieldsPay(leader.best(), rival.best())) return rival;
    }
  }
  std::vector<Partition> others;
  for (const std::optional<Chain>& chain : chains) {
    if (chain && chain->best().partition() != leader.best().partition()) others.push_back(chain->best().partition());
  }
  leader.crossWith(others);
  return leader;
}

}  // namespace scvc
