#include "search/searches.h"

#include <atomic>

namespace scvc {
namespace {

struct Outcome {
  Found found;
  Cuts cuts;
};

Outcome outcomeOf(Trial trial, Random& random) {
  return {{trial.partition(), trial.covariance(), trial.errors().tails, trial.flatScore(), trial.borderPrice(),
           trial.posterior().df(), trial.clusters()},
          countCuts(trial, trial.study().settings.sweeps, random)};
}

// The errors' parameters may have several optima. A better one that needs no border must not be put down to borders.
void add(Searches& searches, Outcome outcome) {
  searches.cuts += outcome.cuts;
  if (outcome.found.price == 0) searches.baseline = std::min(searches.baseline, outcome.found.score);
  searches.found.push_back(std::move(outcome.found));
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
  const int most = count.value_or(2 * study.settings.searchesAtOnce);
  Searches searches(level.borderless);
  std::vector<Partition> partitions;
  std::optional<Failure> failure;
  std::atomic<int> done{0};
  while (done < most && (count || !searches.agreed)) {
    const int first = done;
    std::vector<Random> randoms;
    while (countOf(randoms) < std::min(study.settings.searchesAtOnce, most - first)) randoms.emplace_back(seeds());
    std::vector<std::optional<Outcome>> outcomes(randoms.size());
    std::vector<std::optional<Failure>> failures(randoms.size());
    study.context.parallelFor(countOf(randoms), [&](int i, int) {
      failures[i] = failureOf([&] {
        outcomes[i] =
            outcomeOf(search(level, leads, first + i == 0 ? Opening::ridges : Opening::random, randoms[i]), randoms[i]);
      });
      report(1.0 * ++done / most);
    });
    for (int i = 0; i < countOf(outcomes); ++i) {
      if (failures[i]) {
        failure = failures[i];
        ++searches.failed;
        continue;
      }
      partitions.push_back(outcomes[i]->found.partition);
      add(searches, std::move(*outcomes[i]));
    }
    if (partitions.empty()) continue;
    searches.support = borderSupport(*study.graph, partitions);
    searches.agreed = agree(searches, study);
  }
  if (partitions.empty())
    throw Failure(failure->kind(), std::string("Every search for borders failed. ") + failure->what());
  return searches;
}

}  // namespace scvc
