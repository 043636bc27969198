#include "clusters/posterior.h"
#include "handle.h"
#include "operation.h"

namespace scvc::binding {
namespace {

Work equations(const Arguments& arguments) {
  const auto problem = fromHandle<Problem>(arguments.value("problem"));
  Partition partition = arguments.integerArrays("labels");
  for (const Labels& labels : partition)
    require(allWithin(labels, 0, problem->sites() - 1), "labels under the count of sites");
  return [problem, labels = std::move(partition)](Context& context) -> Delivery {
    const auto independent = std::make_shared<const Whitening>(*problem);
    return [made = std::make_shared<const NormalEquations>(problem, independent, labels, context)](Napi::Env env) {
      return toHandle(env, made);
    };
  };
}

Ridge ridgeOf(const Arguments& arguments) {
  const std::vector<double> smoothing = arguments.doubles("smoothing");
  const std::vector<double> zeros(smoothing.size());
  return {smoothing, zeros, zeros};
}

Work assess(const Arguments& arguments) {
  return [system = fromHandle<NormalEquations>(arguments.value("equations")),
          ridge = ridgeOf(arguments)](Context& context) -> Delivery {
    const Posterior posterior(std::make_shared<const Refit>(*system, ridge, context), context);
    return [df = posterior.df(), rss = posterior.fit().surfaces().rss](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      object["df"] = df;
      object["rss"] = rss;
      return object;
    };
  };
}

Work refit(const Arguments& arguments) {
  return [system = fromHandle<NormalEquations>(arguments.value("equations")),
          ridge = ridgeOf(arguments)](Context& context) -> Delivery {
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

}  // namespace

Operations clusterOperations() { return {{"equations", equations}, {"assess", assess}, {"refit", refit}}; }

}  // namespace scvc::binding
