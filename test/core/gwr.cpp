#include "algebra.h"
#include "check.h"
#include "data.h"
#include "gwr/score.h"

namespace scvc::checks {
namespace {

double distanceBetween(const gwr::Place& a, const gwr::Place& b, bool sphere) {
  if (!sphere) return std::hypot(a[0] - b[0], a[1] - b[1]);
  const auto haversine = [](double angle) { return std::sin(angle / 2) * std::sin(angle / 2); };
  return 2 * std::asin(std::sqrt(haversine(a[1] - b[1]) + std::cos(a[1]) * std::cos(b[1]) * haversine(a[0] - b[0])));
}

double kernelAt(gwr::Kernel kernel, double z) {
  if (kernel == gwr::Kernel::bisquare) return z < 1 ? (1 - z * z) * (1 - z * z) : 0;
  return std::exp(kernel == gwr::Kernel::gaussian ? -z * z / 2 : -z);
}

// Weighted least squares of y − wᵀγ on x, around one place.
Matrix localFit(const Data& data, const gwr::Place& place, const gwr::Weighting& weighting, bool sphere,
                const Vector& gamma) {
  const int p = data.input.terms;
  std::vector<double> distances(data.rows());
  for (int row = 0; row < data.rows(); ++row)
    distances[row] = distanceBetween(place, data.places[data.siteOfRow[row]], sphere);
  std::vector<double> ranked = distances;
  std::sort(ranked.begin(), ranked.end());
  const double bandwidth = weighting.adaptive ? ranked[static_cast<int>(weighting.bandwidth) - 1] : weighting.bandwidth;
  Matrix x(data.rows(), p);
  Matrix y = data.response();
  for (int row = 0; row < data.rows(); ++row) {
    const double root = std::sqrt(kernelAt(weighting.kernel, distances[row] / bandwidth));
    for (int k = 0; k < p; ++k) x(row, k) = root * data.value(row, k);
    for (int g = 0; g < gamma.size(); ++g) y(row) -= gamma[g] * data.value(row, p + g);
    y(row) *= root;
  }
  return times(inverseOf(crossProduct(x, x)), crossProduct(x, y));
}

double squaredResiduals(const Data& data, const Matrix& beta) {
  Matrix residuals = data.response();
  for (int row = 0; row < data.rows(); ++row) {
    for (int k = 0; k < data.input.terms; ++k) residuals(row) -= data.value(row, k) * beta(k, data.siteOfRow[row]);
  }
  return residuals.squaredNorm();
}

}  // namespace

void checkGwr() {
  struct Case {
    Recipe recipe;
    gwr::Weighting weighting;
    bool sphere;
  };
  // The widest windows are summed through the tree's proxies.
  const Case cases[] = {{{120, 3, 0, 1}, {gwr::Kernel::bisquare, true, 60}, false},
                        {{200, 2, 0, 1}, {gwr::Kernel::bisquare, false, 1.6}, false},
                        {{200, 2, 1, 1}, {gwr::Kernel::gaussian, false, 2}, false},
                        {{80, 1, 2, 1}, {gwr::Kernel::exponential, true, 20}, true}};
  Draws draws(7);
  Context context;
  for (const auto& [recipe, weighting, sphere] : cases) {
    const Data data = randomData(recipe, draws);
    const gwr::Sample sample = data.sample(sphere, context);
    const gwr::GwrResult fit = gwr::fitGwr(sample, weighting, 1, true, context);
    for (int site = 0; site < data.sites(); site += 9) {
      expectNear(fit.fits.beta.col(site), localFit(data, data.places[site], weighting, sphere, fit.gamma), 1e-6,
                 "a site's coefficients");
    }
    const gwr::Place between{draws.uniform(), draws.uniform()};
    expectNear(gwr::LocalModel(sample.sharedTree(), fit.model, context).predict({between}, {-1}, context).beta,
               localFit(data, between, weighting, sphere, fit.gamma), 1e-6, "a new place's coefficients");
    const gwr::GwrScore score = gwr::scoreGwr(sample, weighting, 0, true, context);
    if (recipe.globals == 0)
      expectNear(score.rows.rss + score.sites.rss, squaredResiduals(data, fit.fits.beta), 1e-4,
                 "the score's residual squares");
  }
}

}  // namespace scvc::checks
