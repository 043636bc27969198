#include "fronts/fronts.h"

#include <map>

#include "fronts/crests.h"
#include "fronts/gradient.h"
#include "support/distinct.h"

namespace scvc {
namespace {

// A crest's odds of being more than chance are (its evidence / this)^kOddsPower.
constexpr double kEvenEvidence = 1.5;
constexpr double kOddsPower = 5;
constexpr double kLeastFrontSupport = 0.1;
constexpr int kSmoothedProfiles = 4;  // on either side, which is half a window
constexpr int kMeasuringFits = 2;     // The second has the window that suits the first's width.
// A front is told from a step if it is wider than so many spacings, by so many standard errors. Noise alone can make a
// step's width come out at two or three spacings.
constexpr double kAbruptWidth = 1.3;
constexpr double kWidthErrors = 2;

// The chance that the crest is no accident of a random field, times the share of it and of the draws in which it is
// steeper than both of its flanks.
double supportOf(const Crest& crest, const DrawnReliefs& draws, int part) {
  double evidence = 0;
  double steeper = 0;
  for (const Profile& profile : crest) {
    Matrix errors = draws.at(part, profile.sites);
    errors.rowwise() -= errors.colwise().mean().eval();
    errors.colwise() -= errors.lazyProduct(profile.weights).eval();
    evidence += evidenceOf(profile, errors.cwiseAbs2().colwise().mean().dot(profile.weights));
    const Eigen::ArrayXXd slopes = draws.of(part, profile.slopes());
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
  std::vector<double> widthErrors;
  double windows = 0;  // that would cover it without overlapping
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
    widthErrors.push_back(profile.widthError);
    windows += strideOf(traced) / traced.length;
  }
  front.gradient = runningMedian(front.gradient);
  front.width = runningMedian(front.width);
  const double widthError = median(std::move(widthErrors)) / std::sqrt(windows);
  front.abrupt = std::log(median(std::move(spacings)) / kAbruptWidth) < kWidthErrors * widthError;
  return front;
}

// A coefficient's, in one period.
struct Traced {
  int coefficient;
  const Relief* relief;
  std::vector<Crest> crests;

  // In any of their windows, ascending.
  std::vector<int> sites() const {
    std::vector<int> all;
    for (const Crest& crest : crests) {
      for (const Profile& profile : crest) all.insert(all.end(), profile.sites.begin(), profile.sites.end());
    }
    sortDistinct(all);
    return all;
  }
};

// Only the crests' windows are drawn.
void addSupported(const Kriging& kriging, const std::vector<Coefficient>& coefficients,
                  const std::vector<Traced>& traced, std::vector<Fronts>& fronts, const Context& context) {
  std::vector<DrawnReliefs::Part> parts;
  parts.reserve(traced.size());
  for (const Traced& each : traced) parts.push_back({each.relief, &coefficients[each.coefficient], each.sites()});
  const DrawnReliefs draws(kriging, std::move(parts), context);
  for (int part = 0; part < countOf(traced); ++part) {
    const auto& [k, relief, crests] = traced[part];
    const Heights observed = relief->observed(coefficients[k]);
    for (const Crest& crest : crests) {
      context.checkpoint();
      const double support = std::round(1000 * supportOf(crest, draws, part)) / 1000;
      if (support < kLeastFrontSupport) continue;
      Front& front = fronts[k].lines.emplace_back(measured(crest, relief->map(), observed));
      front.support = support;
      front.strength *= support;
      front.level = relief->period().level;
    }
  }
}

}  // namespace

std::vector<Fronts> frontsOf(const Kriging& kriging, const Chart& chart, const std::vector<Coefficient>& coefficients,
                             const Context& context) {
  const double leastEvidence = kEvenEvidence * std::pow(kLeastFrontSupport, 1 / kOddsPower);
  const std::vector<Relief> reliefs = reliefsOf(kriging, chart, context);
  // Coefficients that have crests in the same periods share the draws of the fields.
  std::map<std::vector<const Relief*>, std::vector<Traced>> byPeriods;
  for (int k = 0; k < countOf(coefficients); ++k) {
    std::vector<const Relief*> crested;
    std::vector<Traced> own;
    for (const Relief& relief : reliefs) {
      std::vector<Crest> crests = traceCrests(relief.map(), relief.fitted(coefficients[k]), leastEvidence, context);
      if (crests.empty()) continue;
      crested.push_back(&relief);
      own.push_back({k, &relief, std::move(crests)});
    }
    for (Traced& traced : own) byPeriods[crested].push_back(std::move(traced));
  }
  std::vector<Fronts> fronts(coefficients.size());
  for (const auto& [periods, traced] : byPeriods) addSupported(kriging, coefficients, traced, fronts, context);
  for (int k = 0; k < countOf(coefficients); ++k) {
    auto& [lines, steepness] = fronts[k];
    std::stable_sort(lines.begin(), lines.end(),
                     [](const Front& a, const Front& b) { return a.strength > b.strength; });
    if (!lines.empty()) steepness = steepnessOf(kriging.problem(), reliefs, coefficients[k], context);
  }
  return fronts;
}

}  // namespace scvc
