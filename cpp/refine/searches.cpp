#include "refine/searches.h"

#include <atomic>

namespace scvc {
namespace {

// Either they find nothing of note, or each one's borders run by the others'.
bool agree(const Searches& searches, const Study& study) {
  const auto& found = searches.found;
  const bool nonePays = std::none_of(found.begin(), found.end(), [](const Found& each) { return each.pays(); });
  if (nonePays && searches.cuts.count.maxCoeff() < study.settings.notableSupport * searches.cuts.partitions)
    return true;
  double shared = 0;
  for (const Found& each : found) shared += supportAlong(*study.graph, each.partition, searches.support);
  return shared >= study.settings.agreement * countOf(found);
}

}  // namespace

double Searches::medianGain() const {
  std::vector<double> gains;
  for (const Found& each : found) gains.push_back(each.gain);
  return gains.empty() ? 0 : median(gains);
}

const Found& Searches::best() const {
  const Found* best = found.data();
  for (const Found& each : found) best = each.gain > best->gain + kRounding ? &each : best;
  return *best;
}

Searches searchRepeatedly(const Trial& borderless, const Leads& leads, std::optional<int> count, std::uint64_t seed,
                          const std::function<void(double)>& report) {
  const Study& study = borderless.study();
  const int most = count.value_or(study.settings.mostSearches / (isLarge(study) ? 2 : 1));
  Searches searches(study);
  Random seeds(seed);
  std::vector<Partition> partitions;
  std::atomic<int> done{0};
  while (done < most && (count || !searches.agreed)) {
    std::vector<Random> randoms;
    while (countOf(randoms) < std::min(study.settings.searchesAtOnce, most - done)) randoms.emplace_back(seeds());
    std::vector<std::optional<Outcome>> outcomes(randoms.size());
    study.context.parallelFor(countOf(randoms), [&](int i, int) {
      survives([&] { outcomes[i] = search(borderless, leads, randoms[i]); });
      report(1.0 * ++done / most);
    });
    for (std::optional<Outcome>& outcome : outcomes) {
      searches.failed += outcome ? 0 : 1;
      if (!outcome) continue;
      searches.cuts += outcome->cuts;
      partitions.push_back(outcome->found.partition);
      searches.found.push_back(std::move(outcome->found));
    }
    if (partitions.empty()) continue;
    searches.support = borderSupport(*study.graph, partitions);
    searches.agreed = agree(searches, study);
  }
  return searches;
}

}  // namespace scvc
