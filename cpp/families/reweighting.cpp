#include "families/reweighting.h"

#include "families/amounts.h"
#include "regression/least_squares.h"
#include "support/failure.h"

namespace scvc {
namespace {

// Tuning and reweighting can chase each other for ever, so the tuning stops here, or once no link moves by much.
constexpr int kMostTunedSteps = 8;
constexpr double kRoughlySettled = 0.05;
constexpr int kMostDispersedSteps = 20;  // The same goes for ρ, which can jump where events are few.

// Newton's method needs about ten steps where there is a maximum. Where there is none, each step moves a link by 1.
constexpr int kMostGlmSteps = 25;
constexpr int kMostStepsOfAmounts = 60;  // The logarithm is not their canonical link, so a step gains only some digits.
constexpr double kSettledGlm = 1e-7;     // The next change, its square, is rounding.
constexpr double kVanishing = 1e-14;     // of a column's squares. Vanishing weights can leave one undetermined.

}  // namespace

Reweighting::Rows Reweighting::working() const {
  response.validate(countOf(links));
  Rows rows{Vector(links.size()), Vector(links.size())};
  for (int r = 0; r < countOf(links); ++r) {
    const auto [value, weight] =
        response.family.working(links[r], response.rates[r], response.sizes[r], overdispersion);
    rows.response[r] = value;
    rows.weights[r] = response.weights[r] * weight;
  }
  return rows;
}

void Reweighting::advance(const Vector& fitted, double df) {
  response.validate(countOf(links));
  require(fitted.size() == links.size() && start.size() == links.size(), "a link for each row");
  const double last = std::exchange(change, 0);
  double drift = 0;
  for (int r = 0; r < countOf(links); ++r) {
    if (response.weights[r] == 0) continue;
    change = std::max(change, std::abs(Family::held(fitted[r]) - Family::held(links[r])));
    drift = std::max(drift, std::abs(links[r] - start[r]));
  }
  ++steps;
  const bool still = change < tolerance && (steps > 1 || overdispersion == 0);
  ending = drift > mostDrift ? runaway : still ? settled : steps >= mostSteps ? capped : none;
  if (ending != none) return;

  const double share = !tuning && change > last ? 0.5 : 1;  // A change that does not shrink is a swing.
  for (int r = 0; r < countOf(links); ++r) links[r] += share * step(links[r], fitted[r]);
  if (tuning && response.family.kind() == Family::tweedie) {
    std::vector<UncertainLink> exact;
    for (const double link : links) exact.push_back({link});
    response.family = Family(Family::tweedie, likeliestLaw(response, exact).power);
  }
  if (dispersed && steps < kMostDispersedSteps) overdispersion = response.overdispersion(links, df);
  tuning = tuning && steps < kMostTunedSteps && change > kRoughlySettled;
}

Glm fitGlm(GlmResponse response, const ConstMatrixRef& design, Vector start) {
  Reweighting loop{std::move(response), std::move(start)};
  loop.tolerance = kSettledGlm;
  loop.mostSteps = loop.response.family.kind() == Family::tweedie ? kMostStepsOfAmounts : kMostGlmSteps;
  Vector fitted;
  while (loop.ending == Reweighting::none) {
    const auto [working, weights] = loop.working();
    loop.advance(fitted = working - LeastSquares(design, working, weights, kVanishing).residuals());
  }
  return {std::move(fitted), loop.ending == Reweighting::settled};
}

}  // namespace scvc
