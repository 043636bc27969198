#include "check.h"
#include "field_case.h"
#include "refine/searches.h"

namespace scvc::checks {

void checkFailedSearches() {
  constexpr int kSearches = 6;
  Pool pool(1);
  FieldCase example(7, kSingleRows);
  example.settings.neighbors = 6;
  const auto searchWithin = [&](double memory) {
    const Context context(pool, 1, memory);
    const SharedStudy study = example.studyIn(context);
    return searchRepeatedly(trialUnder(study, study->borderless(), study->start), {{}, {0, 1}}, kSearches, 1,
                            [](double) {});
  };
  const Searches all = searchWithin(HUGE_VAL);
  expect(all.failed == 0 && countOf(all.found) == kSearches, "no failure with memory to spare");

  // The first limit holds the borderless fit, and no border.
  double memory = 2000;
  const Searches none = searchWithin(memory);
  expect(none.failed == kSearches && none.found.empty() && !none.agreed, "every search to fail");
  bool mixed = false;
  for (int failed = kSearches; failed > 0; memory *= 1.2) {
    const Searches some = searchWithin(memory);
    failed = some.failed;
    mixed = mixed || (failed > 0 && failed < kSearches);
    expect(countOf(some.found) + failed == kSearches, "each search to be kept or counted as failed");
    expect(some.cuts.partitions == countOf(some.found) * example.settings.countedSweeps, "no cuts of a failed search");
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
  // The first limit holds no border.
  for (double memory = 2700; memory < 100000; memory *= 1.5) {
    Context context(pool, 1, memory);
    const Refinement found = refine(disc.data.problem(), disc.refinement, context);
    expect(found.estimates.beta.allFinite(), "a finite fit");
    expect(found.resamples + found.failed == 2 && countOf(found.trace) == 1 + found.resamples,
           "support and a trace from the searches that finished");
    if (memory == 2700) expect(found.failed == 2 && found.borders.empty(), "the borderless fit, if every search fails");
  }
}

}  // namespace scvc::checks
