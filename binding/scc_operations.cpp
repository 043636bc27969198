#include "handle.h"
#include "operation.h"
#include "scc/scc.h"

namespace scvc::binding {
namespace {

using scc::Scc;

Work sccLoss(const Arguments& arguments) {
  return [problem = fromHandle<Problem>(arguments.value("problem"))](Context& context) -> Delivery {
    return [made = std::make_shared<const Scc>(problem, context)](Napi::Env env) { return toHandle(env, made); };
  };
}

Work sccSolve(const Arguments& arguments) {
  scc::SccSettings settings;
  settings.lambda = arguments.doubles("lambda");
  if (arguments.has("concavity")) settings.concavity = arguments.number("concavity");
  if (arguments.has("start")) {
    const Arguments start(arguments.value("start"));
    settings.beta = start.doubles("beta");
    settings.gamma = start.doubles("gamma");
  }
  return [loss = fromHandle<Scc>(arguments.value("loss")), held = std::move(settings)](Context& context) -> Delivery {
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
