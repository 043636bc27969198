#include "refine/searches.h"

#include <atomic>

namespace scvc {
namespace {

// A large map says more of its borders, and each search of it costs more.
int countFor(const Study& study, int searches) { return isLarge(study) ? searches / 2 : searches; }

// Either they find nothing of note, or each one's borders run by the others'. A very few must find nothing at all.
bool agree(const Searches& searches, const Study& study) {
  const auto& found = searches.found;
  if (countOf(found) < countFor(study, study.settings.searchesAtOnce)) return searches.cuts.count.maxCoeff() == 0;
  const auto paying = std::count_if(found.begin(), found.end(), [](const Found& each) { return each.pays(); });
  if (2 * paying < countOf(found) &&
      searches.cuts.count.maxCoeff() < study.settings.notableSupport * searches.cuts.partitions)
    return true;
  return std::all_of(found.begin(), found.end(), [&](const Found& each) {
    return supportAlong(*study.graph, each.partition, searches.support) >= study.settings.agreement;
  });
}

}  // namespace

// The errors' parameters may have several optima. A better one that needs no border must not be put down to borders.
void Searches::add(Outcome outcome) {
  cuts += outcome.cuts;
  found.push_back(std::move(outcome.found));
  if (found.back().length == 0) baseline = std::min(baseline, found.back().score);
  for (Found& each : found) each.gain = baseline - each.score;
}

double Searches::medianGain() const {
  std::vector<double> gains;
  for (const Found& each : found) gains.push_back(each.gain);
  std::sort(gains.begin(), gains.end());
  return gains.empty() ? 0 : (gains[(gains.size() - 1) / 2] + gains[gains.size() / 2]) / 2;
}

const Found& Searches::best() const {
  const Found* best = found.data();
  for (const Found& each : found) best = each.gain > best->gain + kRounding ? &each : best;
  return *best;
}

Searches searchRepeatedly(const Trial& borderless, const Leads& leads, std::optional<int> count, std::uint64_t seed,
                          const std::function<void(double)>& report) {
  const Study& study = borderless.study();
  const int most = count.value_or(countFor(study, study.settings.mostSearches));
  Searches searches(borderless);
  Random seeds(seed);
  std::vector<Partition> partitions;
  std::atomic<int> done{0};
  while (done < most && (count || !searches.agreed)) {
    std::vector<Random> randoms;
    const int round = study.settings.searchesAtOnce / (count || done >= study.settings.searchesAtOnce ? 1 : 2);
    while (countOf(randoms) < std::min(round, most - done)) randoms.emplace_back(seeds());
    std::vector<std::optional<Outcome>> outcomes(randoms.size());
    study.context.parallelFor(countOf(randoms), [&](int i, int) {
      survives([&] { outcomes[i] = search(borderless, leads, randoms[i]); });
      report(1.0 * ++done / most);
    });
    for (std::optional<Outcome>& outcome : outcomes) {
      searches.failed += outcome ? 0 : 1;
      if (!outcome) continue;
      partitions.push_back(outcome->found.partition);
      searches.add(std::move(*outcome));
    }
    if (partitions.empty()) continue;
    searches.support = borderSupport(*study.graph, partitions);
    searches.agreed = agree(searches, study);
  }
  return searches;
}

}  // namespace scvc
