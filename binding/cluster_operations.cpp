#include "clusters/refit.h"
#include "handle.h"
#include "operation.h"

namespace scvc::binding {
namespace {

Work equations(const Fields& fields) {
  const auto problem = fromHandle<Problem>(fields.value("problem"));
  Partition partition = fields.integerArrays("labels");
  for (const Labels& labels : partition) require(allWithin(labels, 0, problem->sites() - 1), "labels under the count of sites");
  return [problem, labels = std::move(partition)](Context& context) -> Delivery {
    return [made = std::make_shared<const NormalEquations>(problem, labels, context)](Napi::Env env) {
      return toHandle(env, made);
    };
  };
}

Work refit(const Fields& fields) {
  const auto system = fromHandle<NormalEquations>(fields.value("equations"));
  const Ridge ridge{fields.doubles("smoothing"), fields.number("level")};
  const bool detail = fields.flag("detail");
  return [=](Context& context) -> Delivery {
    Refit fit(*system, ridge, context);
    fit.invert(context);
    return [detail, df = fit.df(), rss = fit.surfaces().rss, surfaces = detail ? fit.surfaces() : Surfaces(),
            bySite = detail ? siteCovariances(*system, fit, context) : Matrix(),
            global = fit.covariance(Refit::kGlobal, Refit::kGlobal)](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      object["df"] = df;
      object["rss"] = rss;
      if (detail) {
        object["surfaces"] = toObject(env, surfaces);
        object["siteCovariance"] = toTypedArray<double>(env, bySite);
        object["globalCovariance"] = toTypedArray<double>(env, global);
      }
      return object;
    };
  };
}

}  // namespace

Operations clusterOperations() { return {{"equations", equations}, {"refit", refit}}; }

}  // namespace scvc::binding
