#include "check.h"
#include "field_case.h"
#include "search/searches.h"

namespace scvc::checks {
namespace {

// For want of memory. Any other failure is passed on.
template <class Action>
bool everySearchFails(const Action& action) {
  try {
    action();
    return false;
  } catch (const Failure& failure) {
    if (failure.kind() != Failure::Kind::memory || std::string(failure.what()).rfind("Every search", 0) != 0) throw;
    return true;
  }
}

}  // namespace

void checkFailedSearches() {
  constexpr int kSearches = 6;
  Pool pool(1);
  FieldCase example(7, kSingleRows);
  example.settings.neighbors = 6;
  const auto searchWithin = [&](double memory) {
    const Context context(pool, 1, memory);
    const SharedStudy study = example.studyIn(context);
    Random random(1);
    const Level level(readyToSearch(trialUnder(study, study->borderless(), study->start)), random);
    return searchRepeatedly(level, {{}, {0, 1}}, kSearches, random, [](double) {});
  };
  const Searches all = searchWithin(HUGE_VAL);
  expect(all.failed == 0 && countOf(all.found) == kSearches, "no failure with memory to spare");

  // The first limit holds the borderless fit, and no border.
  double memory = 2000;
  expect(everySearchFails([&] { searchWithin(memory); }), "every search to fail");
  bool mixed = false;
  for (int failed = kSearches; failed > 0; memory *= 1.2) {
    std::optional<Searches> result;
    if (everySearchFails([&] { result = searchWithin(memory); })) continue;
    const Searches& some = result.value();
    failed = some.failed;
    mixed = mixed || (failed > 0 && failed < kSearches);
    expect(countOf(some.found) + failed == kSearches, "each search to be kept or counted as failed");
    expect(some.cuts.partitions == countOf(some.found) * example.settings.sweeps, "no cuts of a failed search");
    auto next = all.found.begin();
    for (const Found& each : some.found) {
      next = std::find_if(next, all.found.end(), [&](const Found& other) { return other.gain == each.gain; });
      expect(next != all.found.end() && next++->partition == each.partition, "the others to find what they did before");
    }
  }
  expect(mixed, "a limit at which only some fail");
}

void checkScarceMemory() {
  Pool pool(1);
  const PlantedDisc disc(7);
  int fits = 0;
  // The first limit holds no border.
  for (double memory = 2700; memory < 100000; memory *= 1.5) {
    Context context(pool, 1, memory);
    DefaultFit found;
    const bool ended = everySearchFails([&] { found = fitDefault(disc.data.problem(), disc.refinement, context); });
    if (memory == 2700) expect(ended, "a failure, if every search fails");
    if (ended) continue;
    ++fits;
    expect(found.readout.estimates.beta.allFinite(), "a finite fit");
    expect(found.resamples + found.failed == 2 && countOf(found.trace) == 1 + found.resamples,
           "support and a trace from the searches that finished");
  }
  expect(fits > 0, "a limit that holds a fit");
}

}  // namespace scvc::checks
