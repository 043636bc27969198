#include "kriged_fits.h"

namespace scvc::binding {
namespace {

Napi::Object covarianceToObject(Napi::Env env, const Covariance& covariance) {
  Napi::Object object = Napi::Object::New(env);
  object["components"] = toArray(env, covariance.components, [&](const FieldComponent& component) {
    Napi::Object part = Napi::Object::New(env);
    part["term"] = component.term;
    part["variance"] = component.variance;
    part["range"] = component.range;
    part["smoothness"] = component.smoothness;
    if (component.duration > 0) part["duration"] = component.duration;
    return part;
  });
  object["centers"] = toTypedArray<double>(env, covariance.centers);
  object["siteVariance"] = covariance.siteVariance;
  object["noise"] = covariance.noise;
  object["stretch"] = toTypedArray<double>(env, covariance.stretch);
  object["adaptation"] = covariance.adaptation;
  object["noiseSlopes"] = toTypedArray<double>(env, covariance.noiseSlopes);
  return object;
}

std::vector<Matrix> matricesOf(const Arguments& arguments, const char* name, Index rows) {
  std::vector<Matrix> matrices;
  for (const std::vector<double>& values : arguments.doubleArrays(name)) matrices.push_back(matrixOf(values, rows));
  return matrices;
}

Napi::Object effectsToObject(Napi::Env env, const EffectCovariance& covariance) {
  Napi::Object object = Napi::Object::New(env);
  object["position"] = toTypedArray<int32_t>(env, covariance.tiling.position);
  object["pairs"] = toTypedArray<int32_t>(env, covariance.pairs);
  object["tiles"] = toTypedArray<double>(env, covariance.tiles);
  object["withSurfaces"] = toTypedArray<double>(env, covariance.withSurfaces);
  return object;
}

Napi::Object ridgeToObject(Napi::Env env, const Ridge& ridge) {
  std::vector<double> departures;
  for (const auto& [level, tilt, bend] : ridge.departures) departures.insert(departures.end(), {level, tilt, bend});
  Napi::Object object = Napi::Object::New(env);
  object["smoothing"] = toTypedArray<double>(env, ridge.smoothing);
  object["level"] = toTypedArray<double>(env, ridge.level);
  object["tilt"] = toTypedArray<double>(env, ridge.tilt);
  object["effects"] = toTypedArray<double>(env, ridge.effects);
  object["departures"] = toTypedArray<double>(env, departures);
  object["departureSize"] = ridge.departureSize;
  object["negligible"] = ridge.negligible;
  return object;
}

Ridge priorOf(const Arguments& arguments) {
  Ridge ridge{arguments.doubles("smoothing"), arguments.doubles("level"), arguments.doubles("tilt"),
              arguments.number("negligible"), arguments.doubles("effects")};
  const Matrix departures = matrixOf(arguments.doubles("departures"), 3);
  for (const auto& part : departures.colwise()) ridge.departures.push_back({part[0], part[1], part[2]});
  ridge.departureSize = arguments.integer("departureSize");
  return ridge;
}

EffectCovariance effectCovarianceOf(const Arguments& arguments, Index unknowns) {
  const std::vector<int> pairs = arguments.integers("pairs");
  const auto tiles = arguments.doubles("tiles");
  // Each pair has a square tile.
  const int side = std::max(1, static_cast<int>(std::sqrt(countOf(tiles) / std::max(1, countOf(pairs) / 2))));
  return {{arguments.integers("position"), side},
          pairs,
          matrixOf(tiles, side),
          matrixOf(arguments.doubles("withSurfaces"), unknowns)};
}

}  // namespace

Covariance covarianceOf(const Arguments& arguments) {
  const std::vector<double> stretch = arguments.doubles("stretch");
  require(stretch.size() == 2, "a stretch of two numbers");
  Covariance covariance{{},
                        arguments.doubles("centers"),
                        arguments.number("siteVariance"),
                        arguments.number("noise"),
                        {stretch[0], stretch[1]},
                        arguments.number("adaptation"),
                        arguments.doubles("noiseSlopes")};
  for (const Arguments& part : arguments.objects("components")) {
    covariance.components.push_back({part.integer("term"), part.number("variance"), part.number("range"),
                                     part.number("smoothness"), part.has("duration") ? part.number("duration") : 0});
  }
  return covariance;
}

Graph graphOf(const Arguments& arguments) { return {arguments.integers("pairs"), arguments.doubles("lengths")}; }

Matrix shaped(const std::vector<double>& values, Index rows, Index columns) {
  require(countOf(values) == rows * columns, "arrays whose lengths agree");
  return Matrix::Map(values.data(), rows, columns);
}

Estimates estimatesOf(const Arguments& arguments) {
  const int p = arguments.integer("terms");
  require(p >= 1 && p <= 64, "1 to 64 varying terms");
  const std::vector<double> beta = arguments.doubles("beta");
  const Index places = countOf(beta) / p;
  const Vector gamma = arguments.vector("gamma");
  const Index q = gamma.size();
  Estimates estimates{shaped(beta, p, places), gamma,
                      shaped(arguments.doubles("siteCovariance"), p * (p + 1) / 2 + p * q, places),
                      shaped(arguments.doubles("globalCovariance"), q, q)};
  if (!arguments.has("shifts")) return estimates;
  estimates.shifts = shaped(arguments.doubles("shifts"), places, 1);
  estimates.shiftCovariance = shaped(arguments.doubles("shiftCovariance"), p + q + 1, places);
  return estimates;
}

EffectDesign effectDesignOf(const Arguments& holder) {
  if (!holder.has("effects")) return {};
  const Arguments arguments = holder.object("effects");
  EffectDesign design{{}, arguments.integer("perRow"), arguments.integers("columns"), arguments.doubles("values"), {},
                      {}};
  if (!arguments.has("blockOf")) return design;
  design.blockOf = arguments.integers("blockOf");
  design.centers = arguments.doubles("centers");
  design.touching = arguments.integers("touching");
  design.timed = arguments.has("timed") ? arguments.integer("timed") : 0;
  return design;
}

Matrix matrixOf(const std::vector<double>& values, Index rows) {
  require(rows > 0 && countOf(values) % rows == 0 && allFinite(values), "whole columns of finite numbers");
  return Matrix::Map(values.data(), rows, countOf(values) / rows);
}

Napi::Object toObject(Napi::Env env, const KrigedFits& fits) {
  Napi::Object object = Napi::Object::New(env);
  object["covariance"] = covarianceToObject(env, fits.covariance);
  object["surfaces"] = toArray(env, fits.surfaces, [&](const Surfaces& surfaces) {
    Napi::Object part = Napi::Object::New(env);
    part["labels"] = toTypedArrays<int32_t>(env, surfaces.partition);
    part["alpha"] = toTypedArrays<double>(env, surfaces.alpha);
    part["gamma"] = toTypedArray<double>(env, surfaces.gamma);
    if (surfaces.effects.size() > 0) part["effects"] = toTypedArray<double>(env, surfaces.effects);
    return part;
  });
  object["weights"] = toTypedArray<double>(env, fits.weights);
  object["clusters"] = toTypedArray<int32_t>(env, fits.uncertainty.clusters);
  object["spans"] = toTypedArrays<double>(env, fits.uncertainty.spans);
  object["uncertainty"] = toTypedArray<double>(env, fits.uncertainty.matrix);
  object["prior"] = ridgeToObject(env, fits.prior);
  if (!fits.uncertainty.effects.pairs.empty()) object["effects"] = effectsToObject(env, fits.uncertainty.effects);
  return object;
}

Napi::Object toObject(Napi::Env env, const Estimates& estimates) {
  Napi::Object object = Napi::Object::New(env);
  object["beta"] = toTypedArray<double>(env, estimates.beta);
  object["gamma"] = toTypedArray<double>(env, estimates.gamma);
  object["siteCovariance"] = toTypedArray<double>(env, estimates.siteCovariance);
  object["globalCovariance"] = toTypedArray<double>(env, estimates.globalCovariance);

  if (estimates.shifts.size() == 0) return object;
  object["shifts"] = toTypedArray<double>(env, estimates.shifts);
  object["shiftCovariance"] = toTypedArray<double>(env, estimates.shiftCovariance);
  return object;
}

KrigedFits keptFitsOf(const Arguments& arguments) {
  KrigedFits fits{covarianceOf(arguments.object("covariance")), {}, arguments.doubles("weights"), {}};
  fits.prior = priorOf(arguments.object("prior"));
  for (const Arguments& part : arguments.objects("surfaces"))
    fits.surfaces.push_back({part.integerArrays("labels"), {}, {}, {}});
  return fits;
}

KrigedFits krigedFitsOf(const Arguments& arguments, int basisSize) {
  const std::vector<double> uncertainty = arguments.doubles("uncertainty");
  KrigedFits fits{covarianceOf(arguments.object("covariance")),
                  {},
                  arguments.doubles("weights"),
                  {arguments.integers("clusters"), matricesOf(arguments, "spans", basisSize),
                   matrixOf(uncertainty, std::llround(std::sqrt(uncertainty.size())))}};
  for (const Arguments& part : arguments.objects("surfaces")) {
    fits.surfaces.push_back({part.integerArrays("labels"),
                             matricesOf(part, "alpha", basisSize),
                             matrixOf(part.doubles("gamma"), 1).transpose(),
                             {}});
    if (part.has("effects")) fits.surfaces.back().effects = matrixOf(part.doubles("effects"), 1).transpose();
  }
  if (arguments.has("effects"))
    fits.uncertainty.effects = effectCovarianceOf(arguments.object("effects"), fits.uncertainty.matrix.rows());
  return fits;
}

}  // namespace scvc::binding
