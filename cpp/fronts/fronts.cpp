#include "fronts/fronts.h"

#include "fronts/crests.h"

namespace scvc {
namespace {

// A crest's odds of being more than chance are (its evidence / this)^kOddsPower.
constexpr double kEvenEvidence = 1.5;
constexpr double kOddsPower = 5;
constexpr double kLeastFrontSupport = 0.1;
constexpr int kSmoothedProfiles = 4;  // on either side, which is half a window
constexpr int kMeasuringFits = 2;     // The second has the window that suits the first's width.
constexpr double kAbruptWidth = 1.3;  // in spacings

// The chance that the crest is no accident of a random field, times the share of it and of the draws in which it is
// steeper than both of its flanks.
double supportOf(const Crest& crest, const DrawnReliefs& draws, int relief) {
  double evidence = 0;
  double steeper = 0;
  for (const Profile& profile : crest) {
    Matrix errors = draws.at(relief, profile.sites);
    errors.rowwise() -= errors.colwise().mean().eval();
    errors.colwise() -= errors.lazyProduct(profile.weights).eval();
    evidence += evidenceOf(profile, errors.cwiseAbs2().colwise().mean().dot(profile.weights));
    const Eigen::ArrayXXd slopes = draws.of(relief, profile.slopes());
    steeper += (slopes.col(1) > slopes.col(0).abs().max(slopes.col(2).abs())).cast<double>().mean();
  }
  const double odds = std::pow(std::max(0.0, evidence) / kEvenEvidence, kOddsPower);
  return odds / (1 + odds) * steeper / countOf(crest);
}

std::vector<double> runningMedian(const std::vector<double>& values) {
  std::vector<double> medians;
  medians.reserve(values.size());
  for (int i = 0; i < countOf(values); ++i) {
    medians.push_back(median({values.begin() + std::max(0, i - kSmoothedProfiles),
                              values.begin() + std::min(countOf(values), i + kSmoothedProfiles + 1)}));
  }
  return medians;
}

// The fit smooths a narrow front, or makes a border of it. So its steepness and width are measured on the rows.
Front measured(const Crest& crest, const SiteMap& map, const Heights& observed) {
  Front front;
  std::vector<double> spacings;
  SiteMap::Scratch scratch;
  for (const Profile& traced : crest) {
    Profile profile = traced;
    Crossing guess = traced.crossing;
    for (int fit = 0; fit < kMeasuringFits; ++fit) {
      Profile next = fitProfile(map, observed, guess, scratch);
      if (!next.spanned || next.rise <= 0 || next.steepness() <= 0) break;
      guess.width = next.crossing.width;
      profile = std::move(next);
    }
    const Position& place = traced.crossing.place;
    const double perUnit = (map.chart().axesAt(place) * traced.crossing.uphill).cwiseQuotient(map.chart().units).norm();
    front.points.insert(front.points.end(), place.begin(), place.end());
    front.gradient.push_back(profile.steepness() * perUnit);
    front.width.push_back(profile.crossing.width / perUnit);
    front.strength += std::pow(profile.steepness(), 2) * strideOf(traced);
    spacings.push_back(profile.crossing.width / profile.spacing);
  }
  front.gradient = runningMedian(front.gradient);
  front.width = runningMedian(front.width);
  front.abrupt = median(std::move(spacings)) < kAbruptWidth;
  return front;
}

// Nothing is drawn unless the fitted map has a crest.
std::vector<Front> frontsIn(const Kriging& kriging, const std::vector<Relief>& reliefs, const Coefficient& coefficient,
                            const Context& context) {
  const double leastEvidence = kEvenEvidence * std::pow(kLeastFrontSupport, 1 / kOddsPower);
  std::vector<const Relief*> crested;
  std::vector<std::vector<Crest>> crests;
  for (const Relief& relief : reliefs) {
    std::vector<Crest> found = traceCrests(relief.map(), relief.fitted(coefficient), leastEvidence, context);
    if (found.empty()) continue;
    crested.push_back(&relief);
    crests.push_back(std::move(found));
  }
  if (crested.empty()) return {};

  const DrawnReliefs draws(kriging, crested, coefficient, context);
  std::vector<Front> fronts;
  for (int r = 0; r < countOf(crested); ++r) {
    const Heights observed = crested[r]->observed(coefficient);
    for (const Crest& crest : crests[r]) {
      context.checkpoint();
      const double support = std::round(1000 * supportOf(crest, draws, r)) / 1000;
      if (support < kLeastFrontSupport) continue;
      Front& front = fronts.emplace_back(measured(crest, crested[r]->map(), observed));
      front.support = support;
      front.strength *= support;
      front.level = crested[r]->period().level;
    }
  }
  std::stable_sort(fronts.begin(), fronts.end(),
                   [](const Front& a, const Front& b) { return a.strength > b.strength; });
  return fronts;
}

}  // namespace

std::vector<std::vector<Front>> frontsOf(const Kriging& kriging, const Chart& chart,
                                         const std::vector<Coefficient>& coefficients, const Context& context) {
  const std::vector<Relief> reliefs = reliefsOf(kriging, chart, context);
  std::vector<std::vector<Front>> fronts;
  fronts.reserve(coefficients.size());
  for (const Coefficient& coefficient : coefficients)
    fronts.push_back(frontsIn(kriging, reliefs, coefficient, context));
  return fronts;
}

}  // namespace scvc
