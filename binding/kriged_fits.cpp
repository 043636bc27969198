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

Covariance covarianceOf(const Fields& fields) {
  const std::vector<double> stretch = fields.doubles("stretch");
  require(stretch.size() == 2, "a stretch of two numbers");
  Covariance covariance{{},
                        fields.doubles("centers"),
                        fields.number("siteVariance"),
                        fields.number("noise"),
                        {stretch[0], stretch[1]},
                        fields.number("adaptation"),
                        fields.doubles("noiseSlopes")};
  for (const Fields& part : fields.objects("components")) {
    covariance.components.push_back({part.integer("term"), part.number("variance"), part.number("range"),
                                     part.number("smoothness"), part.has("duration") ? part.number("duration") : 0});
  }
  return covariance;
}

Napi::Object votesToObject(Napi::Env env, const std::vector<Votes>& byPlace) {
  std::vector<int> start{0};
  std::vector<int> sites;
  std::vector<double> weights;
  for (const Votes& votes : byPlace) {
    for (const auto& [site, weight] : votes) {
      sites.push_back(site);
      weights.push_back(weight);
    }
    start.push_back(countOf(sites));
  }
  Napi::Object object = Napi::Object::New(env);
  object["start"] = toTypedArray<int32_t>(env, start);
  object["sites"] = toTypedArray<int32_t>(env, sites);
  object["weights"] = toTypedArray<double>(env, weights);
  return object;
}

std::vector<Matrix> matricesOf(const Fields& fields, const char* name, Index rows) {
  std::vector<Matrix> matrices;
  for (const std::vector<double>& values : fields.doubleArrays(name)) matrices.push_back(matrixOf(values, rows));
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

EffectCovariance effectCovarianceOf(const Fields& fields, Index unknowns) {
  const std::vector<int> pairs = fields.integers("pairs");
  const auto tiles = fields.doubles("tiles");
  // Each pair has a square tile.
  const int side = std::max(1, static_cast<int>(std::sqrt(countOf(tiles) / std::max(1, countOf(pairs) / 2))));
  return {{fields.integers("position"), side},
          pairs,
          matrixOf(tiles, side),
          matrixOf(fields.doubles("withSurfaces"), unknowns)};
}

}  // namespace

EffectDesign effectDesignOf(const Fields& holder) {
  if (!holder.has("effects")) return {};
  const Fields fields = holder.object("effects");
  EffectDesign design{{}, fields.integer("perRow"), fields.integers("columns"), fields.doubles("values"), {}, {}};
  if (!fields.has("blockOf")) return design;
  design.blockOf = fields.integers("blockOf");
  design.centers = fields.doubles("centers");
  design.touching = fields.integers("touching");
  design.timed = fields.has("timed") ? fields.integer("timed") : 0;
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
  if (!fits.uncertainty.effects.pairs.empty()) object["effects"] = effectsToObject(env, fits.uncertainty.effects);
  return object;
}

Napi::Object toObject(Napi::Env env, const Estimates& estimates) {
  Napi::Object object = Napi::Object::New(env);
  object["beta"] = toTypedArray<double>(env, estimates.beta);
  object["gamma"] = toTypedArray<double>(env, estimates.gamma);
  object["siteCovariance"] = toTypedArray<double>(env, estimates.siteCovariance);
  object["globalCovariance"] = toTypedArray<double>(env, estimates.globalCovariance);
  if (!estimates.votes.empty()) object["votes"] = votesToObject(env, estimates.votes);
  if (estimates.shifts.size() == 0) return object;
  object["shifts"] = toTypedArray<double>(env, estimates.shifts);
  object["shiftCovariance"] = toTypedArray<double>(env, estimates.shiftCovariance);
  return object;
}

KrigedFits krigedFitsOf(const Fields& fields, int basisSize) {
  const std::vector<double> uncertainty = fields.doubles("uncertainty");
  KrigedFits fits{covarianceOf(fields.object("covariance")),
                  {},
                  fields.doubles("weights"),
                  {fields.integers("clusters"), matricesOf(fields, "spans", basisSize),
                   matrixOf(uncertainty, std::llround(std::sqrt(uncertainty.size())))}};
  for (const Fields& part : fields.objects("surfaces")) {
    fits.surfaces.push_back({part.integerArrays("labels"),
                             matricesOf(part, "alpha", basisSize),
                             matrixOf(part.doubles("gamma"), 1).transpose(),
                             {}});
    if (part.has("effects")) fits.surfaces.back().effects = matrixOf(part.doubles("effects"), 1).transpose();
  }
  if (fields.has("effects"))
    fits.uncertainty.effects = effectCovarianceOf(fields.object("effects"), fits.uncertainty.matrix.rows());
  return fits;
}

}  // namespace scvc::binding
