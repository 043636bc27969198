#include "search/searches.h"

namespace scvc {
namespace {

// The errors' parameters may have several optima. A better one that needs no border must not be put down to borders.
void add(Searches& searches, Trial& trial) {
  if (trial.borderPrice() == 0) searches.baseline = std::min(searches.baseline, trial.flatScore());
  searches.found.push_back({trial.partition(), trial.covariance(), trial.errors().tails, trial.flatScore(),
                            trial.borderPrice(), trial.posterior().df(), trial.clusters()});
  for (Found& each : searches.found) each.gain = searches.baseline - each.score;
}

// Either none pays, or each one's borders run by the others'.
bool agree(const Searches& searches, const Study& study) {
  const auto& found = searches.found;
  return std::none_of(found.begin(), found.end(), [](const Found& each) { return each.pays(); }) ||
         std::all_of(found.begin(), found.end(), [&](const Found& each) {
           return supportAlong(*study.graph, each.partition, searches.support) >= study.settings.agreement;
         });
}

void compare(Searches& searches, const Study& study) {
  if (searches.found.empty()) return;
  std::vector<Partition> partitions;
  partitions.reserve(searches.found.size());
  for (const Found& each : searches.found) partitions.push_back(each.partition);
  searches.support = borderSupport(*study.graph, partitions);
  searches.agreed = agree(searches, study);
}

Searches compared(const Level& level, std::vector<Trial>& trials) {
  Searches searches(level.borderless);
  for (Trial& trial : trials) add(searches, trial);
  compare(searches, level.borderless.study());
  return searches;
}

// A few searches that go from level to level side by side.
struct Party {
  const Leads& leads;
  int first;   // among all the searches
  int size;    // Unless it is `fixed`, it doubles if the first ones differ, and once they agree the best
  bool fixed;  // climbs on for them all.
  Random& seeds;
  std::function<void(const Level&)> reached;
  std::vector<Failure> failures{};

  std::vector<Trial> at(const Level& level) {
    std::vector<Trial> trials = level.coarser ? climbed(level, at(*level.coarser)) : opened(level);
    reached(level);
    return trials;
  }

  std::vector<Trial> opened(const Level& level) {
    std::vector<Trial> trials;
    const auto open = [&](int from) {
      std::vector<Random> randoms;
      while (from + countOf(randoms) < size) randoms.emplace_back(seeds());
      run(level, countOf(randoms), trials, [&](int i) {
        return search(level, leads, first + from + i == 0 ? Opening::ridges : Opening::random, randoms[i]);
      });
    };
    open(0);
    if (!fixed && !compared(level, trials).agreed) open(std::exchange(size, 2 * size));
    return trials;
  }

  std::vector<Trial> climbed(const Level& level, std::vector<Trial> coarse) {
    if (!fixed && coarse.size() > 1) {
      const Searches searches = compared(*level.coarser, coarse);
      if (searches.agreed) coarse = {Trial(coarse[&searches.best() - searches.found.data()])};
    }
    std::vector<Trial> trials;
    run(level, countOf(coarse), trials, [&](int i) { return climb(level, coarse[i]); });
    return trials;
  }

  // Adds make(i) for each i under the count. Only a few run at once, since each needs memory of its own.
  template <class Make>
  void run(const Level& level, int count, std::vector<Trial>& trials, const Make& make) {
    const Study& study = level.borderless.study();
    for (int begin = 0; begin < count; begin += study.settings.searchesAtOnce) {
      std::vector<std::optional<Trial>> made(std::min(study.settings.searchesAtOnce, count - begin));
      std::vector<std::optional<Failure>> failed(made.size());
      study.context.parallelFor(countOf(made),
                                [&](int i, int) { failed[i] = failureOf([&] { made[i] = make(begin + i); }); });
      for (int i = 0; i < countOf(made); ++i) {
        if (made[i]) trials.push_back(std::move(*made[i]));
        if (failed[i]) failures.push_back(*failed[i]);
      }
    }
  }
};

}  // namespace

double Searches::meanGain() const {
  double total = 0;
  for (const Found& each : found) total += each.gain;
  return total / countOf(found);
}

double Searches::clarity(double multiple) const {
  double total = 0;
  for (const Found& each : found)
    total -= each.pays() ? std::expm1(-std::pow(each.gain / each.price / multiple, 2)) : 0;
  return total / countOf(found);
}

const Found& Searches::best() const {
  return *std::min_element(found.begin(), found.end(),
                           [](const Found& a, const Found& b) { return a.score < b.score - kRounding; });
}

Searches searchRepeatedly(const Level& level, const Leads& leads, std::optional<int> count, Random& seeds,
                          const std::function<void(double)>& report) {
  const Study& study = level.borderless.study();
  const int atOnce = study.settings.searchesAtOnce;
  const int most = count.value_or(atOnce);
  Searches searches(level.borderless);
  std::optional<Failure> failure;
  for (int first = 0; first < most; first += atOnce) {
    const int size = std::min(atOnce, most - first);
    Party party{leads, first, size, count.has_value(), seeds, [&](const Level& reached) {
                  const double share = std::sqrt(1.0 * reached.borderless.problem().sites() / study.problem->sites());
                  report((first + share * size) / most);
                }};
    std::vector<Trial> trials = party.at(level);
    const std::uint64_t seed = seeds();
    std::vector<Cuts> cuts(trials.size());
    study.context.parallelFor(countOf(trials), [&](int i, int) {
      Random random(seed + i);
      cuts[i] = countCuts(trials[i], study.settings.sweeps, random);
    });
    for (Cuts& each : cuts) searches.cuts += std::move(each);
    const int finished = trials.empty() ? 0 : party.size - countOf(party.failures);
    for (int i = 0; i < finished; ++i) add(searches, trials[i % trials.size()]);
    searches.failed += party.size - finished;
    if (!party.failures.empty()) failure = party.failures.back();
  }
  if (searches.found.empty())
    throw Failure(failure->kind(), std::string("Every search for borders failed. ") + failure->what());
  compare(searches, study);
  return searches;
}

}  // namespace scvc
