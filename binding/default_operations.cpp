#include "estimator/default_fit.h"
#include "families.h"
#include "handle.h"
#include "kriged_fits.h"

namespace scvc::binding {
namespace {

StartInput startOf(const Arguments& arguments) {
  return {admmSettingsOf(arguments), arguments.integers("given"), arguments.number("theta"),
          arguments.choice("solver", {"condensed", "full"}) == 1};
}

std::optional<GlmStart> glmStartOf(const Arguments& holder) {
  if (!holder.has("glm")) return std::nullopt;
  const Arguments arguments = holder.object("glm");
  return GlmStart{glmResponseOf(arguments), arguments.vector("baseline")};
}

Probes probesOf(const Arguments& holder, int width) {
  if (!holder.has("probes")) return {};
  const Arguments arguments = holder.object("probes");
  return {matrixOf(arguments.doubles("rows"), width), effectDesignOf(arguments)};
}

Questions questionsOf(const Arguments& arguments, const Problem& problem) {
  return {probesOf(arguments, problem.width() - 1),
          arguments.has("factors") ? std::optional(arguments.integerArrays("factors")) : std::nullopt};
}

Candidates candidatesOf(const Arguments& holder) {
  if (!holder.has("candidates")) return {};
  const Arguments arguments = holder.object("candidates");
  return {arguments.integers("bends"), arguments.integers("shocks"), arguments.doubles("years")};
}

Napi::Value describe(Napi::Env env, const Candidates& candidates) {
  Napi::Object wanted = Napi::Object::New(env);
  wanted["bends"] = toTypedArray<int32_t>(env, candidates.bends);
  wanted["shocks"] = toTypedArray<int32_t>(env, candidates.shocks);
  wanted["cycle"] = !candidates.years.empty();
  Napi::Object object = Napi::Object::New(env);
  object["wanted"] = wanted;
  return object;
}

Napi::Value describe(Napi::Env env, const ErrorScale& scale) {
  Napi::Object object = Napi::Object::New(env);
  object["common"] = scale.common;
  object["byLevel"] = toTypedArrays<double>(env, scale.byLevel);
  object["predicted"] = toTypedArray<double>(env, scale.predicted);
  object["byPredicted"] = toTypedArray<double>(env, scale.byPredicted);
  object["bySite"] = toTypedArray<double>(env, scale.bySite);
  return object;
}

void describe(Napi::Env env, const Readout& readout, Napi::Object& object) {
  object["errorScale"] = describe(env, readout.errorScale);
  object["estimates"] = toObject(env, readout.estimates);
  object["noise"] = readout.noise;
  object["df"] = readout.df;
  object["shifts"] = toTypedArray<double>(env, readout.shifts);
  object["variances"] = toTypedArray<double>(env, readout.variances);
  object["probeMeans"] = toTypedArray<double>(env, readout.probeMeans);
  object["probeVariances"] = toTypedArray<double>(env, readout.probeVariances);
}

Napi::Object borderToObject(Napi::Env env, const Border& border) {
  Napi::Object part = Napi::Object::New(env);
  part["term"] = border.term;
  part["first"] = border.first;
  part["second"] = border.second;
  part["jump"] = border.jump;
  part["standardError"] = border.standardError;
  part["support"] = border.support;
  return part;
}

// What a fresh fit and a kept one both have.
template <class Fit>
void describeSolved(Napi::Env env, const Fit& result, Napi::Object& object) {
  object["borders"] = toArray(env, result.borders, [&](const Border& border) { return borderToObject(env, border); });
  object["bic"] = result.bic;
  object["misfit"] = result.fitness.misfit;
  object["price"] = result.fitness.price;
  object["extent"] = result.layout->extent();
  object["sparseness"] = toTypedArray<double>(env, result.layout->sparseness());
  object["fits"] = toArray(env, result.fits, [&](const KrigedFits& fits) { return toObject(env, fits); });
  Napi::Object baseline = Napi::Object::New(env);
  baseline["links"] = toTypedArray<double>(env, result.baseline.links);
  baseline["df"] = result.baseline.df;
  object["baseline"] = baseline;
  describe(env, result.readout, object);
  if (result.readout.estimates.effects.size() > 0) {
    Napi::Object effects = Napi::Object::New(env);
    effects["means"] = toTypedArray<double>(env, result.readout.estimates.effects);
    effects["deviations"] = toTypedArray<double>(env, result.effects.deviations);
    effects["gains"] = toTypedArray<double>(env, result.effects.gains);
    effects["jumps"] = toTypedArray<double>(env, result.effects.jumps);
    effects["standardErrors"] = toTypedArray<double>(env, result.effects.standardErrors);
    object["effects"] = effects;
  }
  Napi::Object leftOut = Napi::Object::New(env);
  leftOut["rows"] = toTypedArray<int32_t>(env, result.readout.leftOut.rows);
  leftOut["links"] = toTypedArray<double>(env, result.readout.leftOut.links);
  leftOut["variances"] = toTypedArray<double>(env, result.readout.leftOut.variances);
  leftOut["totalVariances"] = toTypedArray<double>(env, result.readout.leftOut.totalVariances);
  leftOut["sizes"] = toTypedArray<double>(env, result.readout.errorSizes);
  leftOut["baseline"] = toTypedArray<double>(env, result.baseline.leftOut);
  object["leftOut"] = leftOut;
  if (result.working) {
    Napi::Object working = Napi::Object::New(env);
    working["values"] = toTypedArray<double>(env, result.working->observed().values);
    working["weights"] = toTypedArray<double>(env, result.working->observed().weights);
    object["working"] = working;
  }
}

Napi::Value describe(Napi::Env env, const DefaultFit& result) {
  if (!result.wanted.empty()) return describe(env, result.wanted);
  Napi::Object object = Napi::Object::New(env);
  object["labels"] = toTypedArrays<int32_t>(env, result.partition);
  object["support"] = toTypedArrays<double>(env, result.support);
  object["resamples"] = result.resamples;
  object["neighbors"] = result.neighbors;
  object["smoothing"] = toTypedArray<double>(env, result.smoothing);
  object["variation"] = toTypedArray<double>(env, result.variation);
  object["surfaceDf"] = result.surfaceDf;
  describeSolved(env, result, object);
  Napi::Object ballot = Napi::Object::New(env);
  ballot["stretch"] = toTypedArray<double>(env, result.ballot.stretch);
  ballot["power"] = result.ballot.power;
  object["ballot"] = ballot;
  if (result.working) {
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
  object["segments"] = toArray(env, result.segments, [&](const Segments& segments) {
    Napi::Object part = Napi::Object::New(env);
    part["from"] = toTypedArray<int32_t>(env, segments.from);
    part["to"] = toTypedArray<int32_t>(env, segments.to);
    part["support"] = toTypedArray<double>(env, segments.support);
    part["jump"] = toTypedArray<double>(env, segments.jump);
    if (!allWithin(segments.level, Segments::kLasting, Segments::kLasting))
      part["level"] = toTypedArray<int32_t>(env, segments.level);
    return part;
  });
  return object;
}

Work defaultFit(const Arguments& arguments) {
  const auto problem = fromHandle<Problem>(arguments.value("problem"));
  DefaultInput input{
      toPoints(arguments.doubles("points")),
      graphOf(arguments.object("graph")),
      arguments.flag("followGraph"),
      arguments.flag("fields"),
      arguments.has("resamples") ? std::optional(arguments.integer("resamples")) : std::nullopt,
      startOf(arguments.object("start")),
      {arguments.doubles("smoothing"), arguments.doubles("leastSmoothing"), arguments.doubles("mostSmoothing"), {}, {}},
      arguments.number("leastMass"),
      arguments.integer("mostClusters"),
      static_cast<std::uint32_t>(arguments.integer("seed")),
      glmStartOf(arguments),
      questionsOf(arguments, *problem),
      candidatesOf(arguments)};
  return [problem, held = std::move(input)](Context& context) mutable -> Delivery {
    return [result = std::make_shared<const DefaultFit>(fitDefault(problem, std::move(held), context))](Napi::Env env) {
      return describe(env, *result);
    };
  };
}

Work keptFit(const Arguments& arguments) {
  const auto problem = fromHandle<Problem>(arguments.value("problem"));
  KeptInput input{toPoints(arguments.doubles("points")),
                  arguments.flag("followGraph"),
                  graphOf(arguments.object("graph")),
                  {},
                  arguments.integer("reported"),
                  arguments.integers("newSites"),
                  arguments.doubleArrays("support"),
                  arguments.number("price"),
                  glmStartOf(arguments),
                  arguments.number("overdispersion"),
                  arguments.vector("links"),
                  questionsOf(arguments, *problem)};
  for (const Arguments& group : arguments.objects("fits")) input.fits.push_back(keptFitsOf(group));
  return [problem, held = std::move(input)](Context& context) mutable -> Delivery {
    return [result = std::make_shared<const KeptFit>(fitKept(problem, std::move(held), context))](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      describeSolved(env, *result, object);
      object["like"] = toTypedArray<int32_t>(env, result->like);
      return object;
    };
  };
}

Work withEffects(const Arguments& arguments) {
  return [problem = fromHandle<Problem>(arguments.value("problem")),
          effects = effectDesignOf(arguments)](Context& context) mutable -> Delivery {
    Observations rows = problem->observed();
    rows.effects = std::move(effects);
    return [made = std::make_shared<const Problem>(problem->reweighted(std::move(rows), context))](Napi::Env env) {
      return toHandle(env, made);
    };
  };
}

}  // namespace

Operations defaultOperations() {
  return {{"fitDefault", defaultFit}, {"fitKept", keptFit}, {"withEffects", withEffects}};
}

}  // namespace scvc::binding
