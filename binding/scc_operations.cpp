#include "handle.h"
#include "operation.h"
#include "scc/scc.h"

namespace scvc::binding {
namespace {

using scc::Scc;

Work sccLoss(const Fields& fields) {
  return [problem = fromHandle<Problem>(fields.value("problem"))](Context& context) -> Delivery {
    return [made = std::make_shared<const Scc>(problem, context)](Napi::Env env) { return toHandle(env, made); };
  };
}

Work sccSolve(const Fields& fields) {
  scc::SccSettings settings;
  settings.lambda = fields.doubles("lambda");
  if (fields.has("concavity")) settings.concavity = fields.number("concavity");
  if (fields.has("start")) {
    const Fields start(fields.value("start"));
    settings.beta = start.doubles("beta");
    settings.gamma = start.doubles("gamma");
  }
  return [loss = fromHandle<Scc>(fields.value("loss")), held = std::move(settings)](Context& context) -> Delivery {
    return [result = loss->solve(held, context)](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      object["surfaces"] = toObject(env, result.surfaces);
      object["largestMultiplier"] = toTypedArray<double>(env, result.largestMultiplier);
      object["converged"] = result.converged;
      object["iterations"] = result.iterations;
      return object;
    };
  };
}

}  // namespace

Operations sccOperations() { return {{"sccLoss", sccLoss}, {"sccSolve", sccSolve}}; }

}  // namespace scvc::binding
