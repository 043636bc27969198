#include "estimator/refine.h"
#include "families.h"
#include "handle.h"
#include "kriged_fits.h"

namespace scvc::binding {
namespace {

Graph graphOf(const Fields& fields) { return {fields.integers("pairs"), fields.doubles("lengths")}; }

StartInput startOf(const Fields& fields) {
  return {admmSettingsOf(fields), fields.integers("given"), fields.number("theta"),
          fields.choice("solver", {"condensed", "full"}) == 1};
}

Napi::Value describe(Napi::Env env, const Refinement& result) {
  Napi::Object object = Napi::Object::New(env);
  object["labels"] = toTypedArrays<int32_t>(env, result.partition);
  object["borders"] = toArray(env, result.borders, [&](const Border& border) {
    Napi::Object part = Napi::Object::New(env);
    part["term"] = border.term;
    part["first"] = border.first;
    part["second"] = border.second;
    part["jump"] = border.jump;
    part["standardError"] = border.standardError;
    part["support"] = border.support;
    return part;
  });
  object["support"] = toTypedArrays<double>(env, result.support);
  object["resamples"] = result.resamples;
  object["extent"] = result.layout->extent();
  object["sparseness"] = toTypedArray<double>(env, result.layout->sparseness());
  object["fits"] = toArray(env, result.fits, [&](const KrigedFits& fits) { return toObject(env, fits); });
  object["neighbors"] = result.neighbors;
  object["smoothing"] = toTypedArray<double>(env, result.smoothing);
  object["variation"] = toTypedArray<double>(env, result.variation);
  object["surfaceDf"] = result.surfaceDf;
  object["estimates"] = toObject(env, result.estimates);
  if (!result.effects.deviations.empty()) {
    Napi::Object effects = Napi::Object::New(env);
    effects["means"] = toTypedArray<double>(env, result.estimates.effects);
    effects["deviations"] = toTypedArray<double>(env, result.effects.deviations);
    effects["gains"] = toTypedArray<double>(env, result.effects.gains);
    effects["jumps"] = toTypedArray<double>(env, result.effects.jumps);
    effects["standardErrors"] = toTypedArray<double>(env, result.effects.standardErrors);
    object["effects"] = effects;
  }
  if (result.working) {
    Napi::Object working = Napi::Object::New(env);
    working["values"] = toTypedArray<double>(env, result.working->observed().values);
    working["weights"] = toTypedArray<double>(env, result.working->observed().weights);
    object["working"] = working;
    object["overdispersion"] = result.overdispersion;
    object["power"] = result.power;
  }
  object["lambda"] = toTypedArray<double>(env, result.start.lambda);
  object["iterations"] = result.start.iterations;
  object["capped"] = result.start.capped;
  object["trace"] = toArray(env, result.trace, [&](const Step& step) {
    Napi::Object part = Napi::Object::New(env);
    part["score"] = step.score;
    part["df"] = step.df;
    part["clusters"] = step.clusters;
    return part;
  });
  object["failed"] = result.failed;
  object["agreed"] = result.agreed;
  object["gain"] = result.gain;
  Napi::Object leftOut = Napi::Object::New(env);
  leftOut["rows"] = toTypedArray<int32_t>(env, result.leftOut.rows);
  leftOut["links"] = toTypedArray<double>(env, result.leftOut.links);
  leftOut["variances"] = toTypedArray<double>(env, result.leftOut.variances);
  object["leftOut"] = leftOut;
  object["segments"] = toArray(env, result.segments, [&](const Segments& segments) {
    Napi::Object part = Napi::Object::New(env);
    part["from"] = toTypedArray<int32_t>(env, segments.from);
    part["to"] = toTypedArray<int32_t>(env, segments.to);
    part["support"] = toTypedArray<double>(env, segments.support);
    part["jump"] = toTypedArray<double>(env, segments.jump);
    return part;
  });
  return object;
}

Work refinement(const Fields& fields) {
  RefineInput input{
      toPoints(fields.doubles("points")),
      graphOf(fields.object("graph")),
      fields.flag("followGraph"),
      fields.flag("fields"),
      fields.has("resamples") ? std::optional(fields.integer("resamples")) : std::nullopt,
      startOf(fields.object("start")),
      {fields.doubles("smoothing"), fields.doubles("leastSmoothing"), fields.doubles("mostSmoothing"), {}, {}},
      fields.number("leastMass"),
      fields.integer("mostClusters"),
      static_cast<std::uint32_t>(fields.integer("seed")),
      fields.has("counts") ? std::optional(countsOf(fields.object("counts"))) : std::nullopt};
  return [problem = fromHandle<Problem>(fields.value("problem")),
          held = std::move(input)](Context& context) mutable -> Delivery {
    return [result = std::make_shared<const Refinement>(refine(problem, std::move(held), context))](Napi::Env env) {
      return describe(env, *result);
    };
  };
}

Work kriging(const Fields& fields) {
  const auto problem = fromHandle<Problem>(fields.value("problem"));
  const auto layout = std::make_shared<const Layout>(
      toPoints(fields.doubles("points")),
      fields.has("paths") ? std::optional(graphOf(fields.object("paths"))) : std::nullopt, fields.number("extent"),
      fields.doubles("sparseness"));
  std::vector<KrigedFits> fits;
  for (const Fields& group : fields.objects("fits")) fits.push_back(krigedFitsOf(group, problem->basisSize()));
  return [problem, layout, held = std::move(fits),
          neighbors = fields.integer("neighbors")](Context& context) mutable -> Delivery {
    // The problem's basis and rows, and each group's records and tree.
    const int64_t bytes =
        int64_t{8} * problem->sites() * (problem->basisSize() + (2 + countOf(held)) * (problem->width() + 16));
    return [bytes, made = std::make_shared<const Kriging>(problem, layout, std::move(held), neighbors, context)](
               Napi::Env env) { return toHandle(env, made, bytes); };
  };
}

Work krige(const Fields& fields) {
  const auto model = fromHandle<Kriging>(fields.value("kriging"));
  Places places{toPoints(fields.doubles("points")),
                std::make_shared<const Matrix>(matrixOf(fields.doubles("basis"), model->basisSize())),
                fields.integers("nearest"), effectDesignOf(fields)};
  if (fields.has("times")) places.times = fields.doubles("times");
  return [model, held = std::move(places)](Context& context) -> Delivery {
    return [found = model->at(held, context)](Napi::Env env) { return toObject(env, found); };
  };
}

}  // namespace

Operations refineOperations() { return {{"refine", refinement}, {"kriging", kriging}, {"krige", krige}}; }

}  // namespace scvc::binding
