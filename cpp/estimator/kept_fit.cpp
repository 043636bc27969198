#include "estimator/kept_fit.h"

#include "estimator/finish.h"
#include "estimator/linearization.h"
#include "estimator/new_sites.h"

namespace scvc {
namespace {

constexpr int kKeptLinearizations = 12;
constexpr double kKeptLinkStep =
    0.05;  // a root mean square. The steps are Newton's, so the next would be about its square.

const SearchSettings kKeptSettings{};

// One group's equations on the new rows, with its first partition.
struct KeptSystem {
  double variance;
  Ridge ridge;
  NormalEquations equations;
};

// `conditioning` is found if it is null.
KeptSystem keptSystem(const std::shared_ptr<const Problem>& problem, const Layout& layout, const KrigedFits& kept,
                      std::shared_ptr<const Conditioning>& conditioning, const Context& context) {
  const Covariance& covariance = kept.covariance;
  if (!covariance.independent() && !conditioning)
    conditioning = conditionOnNearest(*problem, layout, covariance, kKeptSettings.neighbors, context);
  const auto whitening = covariance.independent() ? std::make_shared<const Whitening>(*problem)
                                                  : whiten(*problem, layout, covariance, conditioning, context);
  const double variance = covariance.independent() ? covariance.noise : whitening->scale();
  return {variance, scaledRidge(kept.prior, variance, 1 / problem->observations()),
          NormalEquations(problem, whitening, kept.surfaces[0].partition, context)};
}

KrigedFits firstFit(const KeptSystem& system, const Refit& fit, const KrigedFits& kept, const Context& context) {
  return {kept.covariance,
          {fit.surfaces()},
          {1},
          SurfaceCovariance::of(system.equations, system.ridge, system.variance, context),
          kept.prior};
}

// Gives the new sites their sides of the reported borders, in every partition.
std::vector<int> placeNewSites(const std::shared_ptr<const Problem>& problem, const Layout& layout,
                               const Neighborhood& graph, KeptInput& input,
                               std::shared_ptr<const Conditioning>& conditioning, const Context& context) {
  const KrigedFits& reported = input.fits[input.reported];
  const Partition& first = reported.surfaces[0].partition;
  if (input.newSites.empty() ||
      std::all_of(first.begin(), first.end(), [](const Labels& own) { return labelCount(own) == 1; }))
    return {};
  const KeptSystem system = keptSystem(problem, layout, reported, conditioning, context);
  const Refit fit(system.equations, system.ridge, context);
  std::vector<int> like = sidesOfNewSites(input.newSites, graph, *system.equations.whitening(), fit, system.variance);
  for (KrigedFits& group : input.fits) {
    for (Surfaces& surfaces : group.surfaces) {
      for (Labels& labels : surfaces.partition) {
        const Labels given = labels;
        for (const int site : input.newSites) labels[site] = given[like[site]];
      }
    }
  }
  return like;
}

// Moves the working rows of counts to the weightiest fit, until their links stay.
void settle(std::shared_ptr<const Problem>& problem, const std::shared_ptr<const Layout>& layout,
            const KeptInput& input, Linearization& linearization,
            std::vector<std::shared_ptr<const Conditioning>>& conditionings, const Context& context) {
  const KrigedFits& kept = input.fits[0];
  const auto linearize = [&] {
    linearization.keep(input.overdispersion, kept.covariance.noise);
    const auto before = std::exchange(problem, linearization.applyTo(*problem, context));
    // Rounding in new weights may change how many rows a site is reduced to.
    if (before->rowStarts() != problem->rowStarts()) conditionings.assign(conditionings.size(), nullptr);
  };
  if (input.links.size() > 0) {
    linearization.setLinks(input.links);
    linearize();
  }
  for (int step = 0; step < kKeptLinearizations; ++step) {
    const KeptSystem system = keptSystem(problem, *layout, kept, conditionings[0], context);
    const Refit fit(system.equations, system.ridge, context);
    const double moved = linearization.moveLink(problem, layout, firstFit(system, fit, kept, context), context);
    linearize();
    if (moved < kKeptLinkStep) return;
  }
}

EffectFindings zoneJumps(const EffectDesign& design, const Vector& means, const EffectCovariance& covariance) {
  const int p = design.zoned();
  const int pairs = countOf(design.touching) / 2;
  EffectFindings result{{}, {}, Matrix(p, pairs), Matrix(p, pairs)};
  const EffectLookup lookup(covariance);
  for (int e = 0; e < pairs; ++e) {
    for (int k = 0; k < p; ++k) {
      const int a = design.touching[2 * e] * p + k;
      const int b = design.touching[2 * e + 1] * p + k;
      const Matrix both = lookup.among({a, b});
      result.jumps(k, e) = means[b] - means[a];
      result.standardErrors(k, e) = std::sqrt(std::max(0.0, both.trace() - 2 * both(0, 1)));
    }
  }
  return result;
}

// The fits may come from a saved model.
void validateKept(const Problem& problem, const KeptInput& input) {
  require(!input.fits.empty() && countOf(input.points) == problem.sites(), "fits, and a point for each site");
  require(input.reported >= 0 && input.reported < countOf(input.fits), "one of the groups of fits");
  require(allWithin(input.newSites, 0, problem.sites() - 1), "some of the sites");
  require(input.links.size() == 0 ||
              (countOf(input.links) == countOf(problem.observed().weights) && input.links.allFinite()),
          "a link for each row");
  require(input.support.empty() || countOf(input.support) == problem.terms(), "a support for each term");
  for (const auto& bySite : input.support) require(countOf(bySite) == problem.sites(), "a support for each site");
  for (const KrigedFits& fits : input.fits) {
    fits.covariance.validate(problem.terms());
    require(!fits.surfaces.empty() && fits.surfaces.size() == fits.weights.size() &&
                countOf(fits.prior.departures) == problem.terms() && countOf(fits.prior.level) == problem.terms() &&
                countOf(fits.prior.tilt) == problem.terms() && countOf(fits.prior.smoothing) == problem.terms() &&
                fits.prior.departureSize >= problem.freeSize(),
            "a weight for each fit, and a prior for each term");
    for (const Surfaces& surfaces : fits.surfaces) {
      require(countOf(surfaces.partition) == problem.terms(), "clusters for each term");
      for (const Labels& labels : surfaces.partition)
        require(countOf(labels) == problem.sites() && allWithin(labels, 0, 1 << 20), "a cluster for each site");
    }
  }
  if (input.glm) input.glm->response.validate(countOf(problem.observed().weights));
}

}  // namespace

double misfitOf(const Refit& fit, double variance) {
  return (fit.surfaces().rss + fit.penalty()) / variance / fit.problem().observations();
}

double devianceOf(const Refit& fit, double variance) {
  return fit.problem().observations() * (std::log(variance) - 1 + misfitOf(fit, variance)) + fit.logDeterminantRatio();
}

KeptFit fitKept(std::shared_ptr<const Problem> problem, KeptInput input, Context& context) {
  validateKept(*problem, input);
  KeptFit result;
  const auto graph = std::make_shared<const Neighborhood>(problem->sites(), input.graph, kKeptSettings);
  const auto layout = result.layout = std::make_shared<const Layout>(
      std::move(input.points), input.followGraph ? std::optional(std::move(input.graph)) : std::nullopt, context);
  std::optional<Linearization> linearization;
  if (input.glm) {
    linearization.emplace(input.glm->response).keep(input.overdispersion, input.fits[0].covariance.noise);
    problem = linearization->applyTo(*problem, context);
  }
  std::vector<std::shared_ptr<const Conditioning>> conditionings(input.fits.size());
  result.like = placeNewSites(problem, *layout, *graph, input, conditionings[input.reported], context);
  if (linearization) {
    settle(problem, layout, input, *linearization, conditionings, context);
    result.working = problem;
    result.bic = linearization->excessOverNormal(problem->observed());
  }
  context.report(0.3);
  for (const KrigedFits& kept : input.fits) {
    KeptSystem system = keptSystem(problem, *layout, kept, conditionings[result.fits.size()], context);
    const Refit first(system.equations, system.ridge, context);
    if (countOf(result.fits) == input.reported) {
      const Study study{problem, layout, graph, {}, {}, {}, {}, kKeptSettings, context};
      result.borders = describeBorders(study, system.equations, first, system.variance, input.support);
      result.fitness = {misfitOf(first, system.variance), input.price};
      if (linearization) result.fitness.misfit += linearization->excessMisfit(problem->observed());
      result.bic += devianceOf(first, system.variance) + input.price;
    }
    KrigedFits& fits = result.fits.emplace_back(firstFit(system, first, kept, context));
    fits.weights = kept.weights;
    for (int m = 1; m < countOf(kept.surfaces); ++m) {
      system.equations.assign(kept.surfaces[m].partition, context);
      fits.surfaces.push_back(Refit(system.equations, system.ridge, context).surfaces());
    }
  }
  context.report(0.6);
  result.readout = readOut(problem, layout, result.fits, input.questions, context);
  result.baseline = fitBaseline(*problem, layout, input.glm, context);
  result.effects =
      zoneJumps(problem->observed().effects, result.readout.estimates.effects, result.fits[0].uncertainty.effects);
  return result;
}

}  // namespace scvc
