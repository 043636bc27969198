#include "admm/admm.h"
#include "handle.h"
#include "operation.h"

namespace scvc::binding {
namespace {

using Part = std::vector<double>;
using Parts = std::vector<std::shared_ptr<const Part>>;

// Copying a large array in one call would stall the event loop, so it may come in parts, each copied by this.
Work part(const Fields& fields) {
  return [copy = std::make_shared<const Part>(fields.doubles("values"))](Context& /*context*/) -> Delivery {
    return [copy](Napi::Env env) { return toHandle(env, copy); };
  };
}

Parts readParts(const Fields& fields, const char* name) {
  if (!fields.value(name).IsArray()) return {std::make_shared<const Part>(fields.doubles(name))};
  const auto handles = fields.value(name).As<Napi::Array>();
  Parts parts;
  for (uint32_t i = 0; i < handles.Length(); ++i) parts.push_back(fromHandle<Part>(handles.Get(i)));
  return parts;
}

Part concatenate(const Parts& parts) {
  std::size_t size = 0;
  for (const auto& each : parts) size += each->size();
  Part whole;
  whole.reserve(size);
  for (const auto& each : parts) whole.insert(whole.end(), each->begin(), each->end());
  return whole;
}

Work problem(const Fields& fields) {
  ProblemInput input{fields.integer("terms"),
                     fields.integer("globals"),
                     fields.integer("basisSize"),
                     fields.number("observations"),
                     fields.integers("rowStart"),
                     fields.doubles("mass"),
                     {},
                     {},
                     fields.integers("tree")};
  return [held = std::move(input), basis = readParts(fields, "basis"),
          values = readParts(fields, "values")](Context& context) mutable -> Delivery {
    held.basis = concatenate(basis);
    held.values = concatenate(values);
    return [made = std::make_shared<const Problem>(std::move(held), context)](Napi::Env env) {
      return toHandle(env, made);
    };
  };
}

Work analyse(const Fields& fields) {
  const auto data = fromHandle<Problem>(fields.value("problem"));
  const bool full = fields.choice("solver", {"condensed", "full"}) == 1;
  const int pieceRows = fields.has("pieceRows") ? fields.integer("pieceRows") : 0;
  return [=](Context& context) -> Delivery {
    const auto solver = full ? fullSolver(data, context) : condensedSolver(data, context, pieceRows);
    return [solver](Napi::Env env) { return toHandle(env, solver); };
  };
}

Work factor(const Fields& fields) {
  return [solver = fromHandle<Solver>(fields.value("solver")), smoothing = fields.doubles("smoothing"),
          theta = fields.number("theta")](Context& context) -> Delivery {
    return [made = solver->factor(smoothing, theta, context)](Napi::Env env) { return toHandle(env, made); };
  };
}

Work admm(const Fields& fields) {
  const AdmmSettings settings{static_cast<Penalty>(fields.choice("penalty", {"scad", "mcp", "lasso"})),
                              fields.number("gamma"),
                              fields.doubles("lambda"),
                              fields.number("tolerance"),
                              fields.integer("maxIterations"),
                              fields.doubles("clusterLimit")};
  return [settings, factored = fromHandle<Factor>(fields.value("factor"))](Context& context) -> Delivery {
    return [result = runAdmm(*factored, settings, context)](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      object["converged"] = result.status == AdmmStatus::converged;
      object["iterations"] = result.iterations;
      if (result.status != AdmmStatus::abandoned) object["surfaces"] = toObject(env, result.surfaces);
      return object;
    };
  };
}

}  // namespace

Operations admmOperations() {
  return {{"part", part}, {"problem", problem}, {"analyse", analyse}, {"factor", factor}, {"admm", admm}};
}

}  // namespace scvc::binding
