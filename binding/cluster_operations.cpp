#include "clusters/posterior.h"
#include "handle.h"
#include "operation.h"
#include "refine/refine.h"

namespace scvc::binding {
namespace {

Work equations(const Fields& fields) {
  const auto problem = fromHandle<Problem>(fields.value("problem"));
  Partition partition = fields.integerArrays("labels");
  for (const Labels& labels : partition)
    require(allWithin(labels, 0, problem->sites() - 1), "labels under the count of sites");
  return [problem, labels = std::move(partition)](Context& context) -> Delivery {
    const auto independent = std::make_shared<const Whitening>(*problem);
    return [made = std::make_shared<const NormalEquations>(problem, independent, labels, context)](Napi::Env env) {
      return toHandle(env, made);
    };
  };
}

Ridge ridgeOf(const Fields& fields) {
  const std::vector<double> smoothing = fields.doubles("smoothing");
  return {smoothing, fields.has("level") ? fields.doubles("level") : std::vector<double>(smoothing.size())};
}

Work assess(const Fields& fields) {
  return [system = fromHandle<NormalEquations>(fields.value("equations")),
          ridge = ridgeOf(fields)](Context& context) -> Delivery {
    const Posterior posterior(std::make_shared<const Refit>(*system, ridge, context), context);
    return [df = posterior.df(), rss = posterior.fit().surfaces().rss](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      object["df"] = df;
      object["rss"] = rss;
      return object;
    };
  };
}

Work refit(const Fields& fields) {
  return [system = fromHandle<NormalEquations>(fields.value("equations")),
          ridge = ridgeOf(fields)](Context& context) -> Delivery {
    const Posterior posterior(std::make_shared<const Refit>(*system, ridge, context), context);
    return [df = posterior.df(), surfaces = posterior.fit().surfaces(),
            bySite = siteCovariances(*system, posterior, context),
            global = posterior.covariance(Refit::kGlobal, Refit::kGlobal)](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      object["df"] = df;
      object["surfaces"] = toObject(env, surfaces);
      object["siteCovariance"] = toTypedArray<double>(env, bySite);
      object["globalCovariance"] = toTypedArray<double>(env, global);
      return object;
    };
  };
}

Napi::Value describe(Napi::Env env, const Refinement& result) {
  std::vector<double> trace;
  for (const auto& step : result.trace)
    trace.insert(trace.end(), {step.score, step.df, static_cast<double>(step.clusters)});
  Napi::Object object = Napi::Object::New(env);
  object["labels"] = toTypedArrays<int32_t>(env, result.partition);
  object["smoothing"] = toTypedArray<double>(env, result.ridge.smoothing);
  object["level"] = toTypedArray<double>(env, result.ridge.plane);
  object["trace"] = toTypedArray<double>(env, trace);
  object["score"] = result.score;
  object["inflation"] = result.inflation;
  object["start"] = result.start;
  return object;
}

Work refinement(const Fields& fields) {
  const auto problem = fromHandle<Problem>(fields.value("problem"));
  RefineInput input{fields.integers("pairs"),
                    fields.doubles("lengths"),
                    {},
                    fields.doubles("smoothing"),
                    fields.doubles("leastSmoothing"),
                    fields.doubles("mostSmoothing"),
                    fields.integer("mostClusters"),
                    static_cast<std::uint32_t>(fields.integer("seed")),
                    fields.number("inflation")};
  for (Labels& labels : fields.integerArrays("starts")) {
    if (input.starts.empty() || countOf(input.starts.back()) == problem->terms()) input.starts.emplace_back();
    input.starts.back().push_back(std::move(labels));
  }
  return [problem, held = std::move(input)](Context& context) -> Delivery {
    return [result = refine(problem, held, context)](Napi::Env env) { return describe(env, result); };
  };
}

}  // namespace

Operations clusterOperations() {
  return {{"equations", equations}, {"assess", assess}, {"refit", refit}, {"refine", refinement}};
}

}  // namespace scvc::binding
