#include "estimator/linearization.h"

#include "estimator/finish.h"
#include "families/reweighting.h"
#include "moves/tuning.h"

namespace scvc {
namespace {

constexpr double kMostPull = 0.5;  // Beyond it, the first order says little.
constexpr ScoringEffort kFollowingScoring{4, 1024, 0.6};
constexpr double kSettledLink = 0.02;
constexpr double kMostOverdispersion = 20;

}  // namespace

Linearization::Linearization(GlmResponse glm) : glm_(std::move(glm)) {
  const auto& [family, rates, sizes, weights] = glm_;
  double events = 0;
  double size = 0;
  double rows = 0;
  for (int r = 0; r < countOf(rates); ++r) {
    events += weights[r] * sizes[r] * rates[r];
    size += weights[r] * sizes[r];
    rows += weights[r];
  }
  // Half an event keeps a mean of 0 or 1 off the link's ends.
  const double mean = (events + 0.5) / (size + size / rows);
  const double priorSize = 1 / family.variance(mean);
  for (int r = 0; r < countOf(rates); ++r) {
    link_.push_back({family.link((sizes[r] * rates[r] + priorSize * mean) / (sizes[r] + priorSize))});
  }
}

std::shared_ptr<const Problem> Linearization::applyTo(const Problem& problem, const Context& context) const {
  Observations rows = problem.observed();
  for (int r = 0; r < countOf(link_); ++r) {
    const auto [response, weight] = ofAmounts()
                                        ? workingAmount(family().power(), link_[r], glm_.rates[r], glm_.sizes[r])
                                        : family().working(link_[r].mean, glm_.rates[r], glm_.sizes[r]);
    rows.values[static_cast<Index>(r + 1) * rows.width() - 1] = response;
    rows.weights[r] = glm_.weights[r] * weight / (1 + overdispersion_ * excess(r));
  }
  return std::make_shared<const Problem>(problem.reweighted(std::move(rows), context));
}

Study Linearization::applyTo(const Study& study) const {
  Study result = study.on(applyTo(*study.problem, study.context));
  // The noise may fall until the overdispersion is gone, and no further.
  result.leastNoise = 1 - freeOverdispersion() * meanShare();
  if (result.fields) result.fields->floorNoise(result.leastNoise);
  return result;
}

double Linearization::meanShare() const {
  double total = 0;
  double rows = 0;
  for (int r = 0; r < countOf(link_); ++r) {
    if (glm_.weights[r] == 0) continue;
    total += shareOf(r);
    ++rows;
  }
  return total / rows;
}

double Linearization::overdispersionFor(double noise) const {
  if (ofAmounts()) return overdispersion_;
  const double share = meanShare();
  return share > 0 ? std::clamp(overdispersion_ + (noise - 1) / share, 0.0, kMostOverdispersion) : 0;
}

// With φ the factor on a row's variance, it is Σ deviance / φ + log φ − weight · (working response − η)².
double Linearization::excessOverNormal(const Observations& working) const {
  double total = 0;
  for (int r = 0; r < countOf(link_); ++r) {
    if (glm_.weights[r] == 0) continue;
    const double inflation = 1 + overdispersion_ * excess(r);
    const double deviance =
        family().mass(glm_.sizes[r]) * family().deviance(glm_.rates[r], family().mean(link_[r].mean));
    total += glm_.weights[r] * (deviance / inflation + std::log(inflation)) -
             working.weights[r] * std::pow(working.row(r)[working.width() - 1] - link_[r].mean, 2);
  }
  return total;
}

double Linearization::excessMisfit(const Observations& working) const {
  double total = excessOverNormal(working);
  double rows = 0;
  for (int r = 0; r < countOf(link_); ++r) {
    if (glm_.weights[r] == 0) continue;
    total -= glm_.weights[r] * std::log1p(overdispersion_ * excess(r));
    ++rows;
  }
  return total / rows;
}

// A row pulls the fit towards itself, and about that fit a high count looks far less wild than it is. The noise then
// seems small, so the fit bends further, until a field has taken the overdispersion. So that pull is taken off, to
// first order in the leverage, and as far as the row's variance is overdispersion.
double Linearization::moveLink(const std::shared_ptr<const Problem>& problem,
                               const std::shared_ptr<const Layout>& layout, KrigedFits fits, const Context& context) {
  const double noise = fits.covariance.noise;
  const Observations& rows = problem->observed();
  const Estimates fit = Kriging(problem, layout, {std::move(fits)}, kKrigingNeighbors / 2, context).atVisits(context);
  double squares = 0;
  for (int visit = 0; visit < problem->visits(); ++visit) {
    for (int r = problem->visit(visit).firstObserved; r < problem->visit(visit + 1).firstObserved; ++r) {
      const double link = fit.meanAt(visit, rows.row(r)) + rows.effects.shift(r, fit.effects, rows.effects.placed());
      link_[r].variance = fit.varianceAt(visit, rows.row(r));
      const double leverage = std::min(1.0, rows.weights[r] * link_[r].variance / noise);
      const double pull = freeOverdispersion() * shareOf(r) * leverage * (rows.row(r)[rows.width() - 1] - link);
      const double step = Reweighting::step(link_[r].mean, link - std::clamp(pull, -kMostPull, kMostPull));
      link_[r].mean += step;
      if (glm_.weights[r] > 0) squares += step * step;
    }
  }
  return std::sqrt(squares / problem->observations());
}

void Linearization::keep(double overdispersion, double noise) {
  overdispersion_ = overdispersion;
  overdispersion_ = overdispersionFor(2 - noise);
}

void Linearization::follow(Trial& trial, int steps) {
  for (int step = 0; step < steps; ++step) {
    const double noise = trial.covariance().noise;
    const double before = overdispersion_;
    const double slope = meanShare();
    overdispersion_ = overdispersionFor(noise);
    const double absorbed = 1 + (overdispersion_ - before) * slope;
    const double moved =
        moveLink(trial.study().problem, trial.study().layout, krigedAlone(trial), trial.study().context);
    if (ofAmounts()) {
      const auto [power, dispersion] = likeliestLaw(glm_, link_);
      glm_.family = Family(Family::tweedie, power);
      overdispersion_ = dispersion - 1;
    }

    const SharedStudy study = share(applyTo(trial.study()));
    Covariance covariance = trial.covariance();
    covariance.noise = noise / absorbed;
    trial = carriedTo(study, trial, std::move(covariance), trial.ridge());
    tuneSmoothing(trial, 1);
    tuneFields(trial, kFollowingScoring);
    if (std::max(moved, std::abs(absorbed - 1)) < kSettledLink) return;
  }
}

}  // namespace scvc
