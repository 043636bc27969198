#include "kriging/periods.h"

#include <utility>

namespace scvc {
namespace {

// Levels are joined until they have so many sites, or half of all that there are.
constexpr int kPeriodSites = 150;

// A row's first entry of time is its level's column.
std::vector<int> levelOfVisits(const Problem& problem) {
  const EffectDesign& design = problem.observed().effects;
  std::vector<int> levels(problem.visits());
  for (int visit = 0; visit < problem.visits() && design.timed > 0; ++visit)
    levels[visit] = design.columnsOf(problem.visit(visit).firstObserved)[design.zoned()];
  const int first = *std::min_element(levels.begin(), levels.end());
  for (int& level : levels) level -= first;
  return levels;
}

}  // namespace

std::vector<int> periodOfVisits(const Problem& problem) {
  std::vector<int> periods = levelOfVisits(problem);
  std::vector<std::vector<int>> byLevel(1 + *std::max_element(periods.begin(), periods.end()));
  for (int visit = 0; visit < problem.visits(); ++visit) byLevel[periods[visit]].push_back(visit);
  const int enough = std::min(kPeriodSites, (problem.sites() + 1) / 2);
  std::vector<int> lastPeriod(problem.sites(), -1);
  int complete = 0;
  int sites = 0;
  for (const std::vector<int>& visits : byLevel) {
    for (const int visit : visits) {
      periods[visit] = complete;
      if (problem.rowsOfVisit(visit) > 0 && std::exchange(lastPeriod[problem.visit(visit).site], complete) != complete)
        ++sites;
    }
    if (sites < enough) continue;
    ++complete;
    sites = 0;
  }
  for (int& period : periods) period = std::min(period, std::max(0, complete - 1));
  return periods;
}

std::vector<Period> periodsOf(const Problem& problem) {
  const std::vector<int> levels = levelOfVisits(problem);
  const std::vector<int> periodOf = periodOfVisits(problem);
  std::vector<Period> periods(1 + *std::max_element(periodOf.begin(), periodOf.end()));
  for (int visit = 0; visit < problem.visits(); ++visit) {
    if (problem.rowsOfVisit(visit) == 0) continue;
    Period& period = periods[periodOf[visit]];
    period.visits.push_back(visit);
    if (period.sites.empty() || period.sites.back() != problem.visit(visit).site)
      period.sites.push_back(problem.visit(visit).site);
  }
  for (Period& period : periods) {
    std::vector<int> visits = period.visits;
    const auto middle = visits.begin() + countOf(visits) / 2;
    std::nth_element(visits.begin(), middle, visits.end(),
                     [&](int a, int b) { return problem.visit(a).time < problem.visit(b).time; });
    period.level = levels[*middle];
    period.time = problem.visit(*middle).time;
  }
  return periods;
}

}  // namespace scvc
