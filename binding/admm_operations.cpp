#include "admm/admm.h"
#include "handle.h"
#include "kriged_fits.h"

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

std::size_t lengthOf(const Parts& parts) {
  std::size_t length = 0;
  for (const auto& each : parts) length += each->size();
  return length;
}

void concatenate(const Parts& parts, double* whole) {
  for (const auto& each : parts) whole = std::copy(each->begin(), each->end(), whole);
}

Work problem(const Fields& fields) {
  Observations observed{fields.integer("terms"),   fields.integer("globals"), fields.integers("rowStart"), {},
                        fields.doubles("weights"), effectDesignOf(fields)};
  if (fields.has("times")) observed.times = fields.doubles("times");
  std::optional<std::vector<int>> tree;
  if (fields.has("tree")) tree = fields.integers("tree");
  return [held = std::move(observed), pairs = std::move(tree), size = fields.integer("basisSize"),
          basis = readParts(fields, "basis"),
          values = readParts(fields, "values")](Context& context) mutable -> Delivery {
    held.values.resize(lengthOf(values));
    concatenate(values, held.values.data());
    held.validate();
    require(size >= 1 && lengthOf(basis) == static_cast<std::size_t>(size) * held.sites(), "a basis for each site");
    const auto functions = std::make_shared<Matrix>(size, held.sites());
    concatenate(basis, functions->data());
    require(functions->allFinite(), "a finite basis");
    const int64_t bytes = 8 * (functions->size() + 2 * static_cast<int64_t>(held.values.size()) +
                               3 * static_cast<int64_t>(held.effects.values.size()));
    return [bytes, made = std::make_shared<const Problem>(std::move(held), functions, pairs, context)](Napi::Env env) {
      return toHandle(env, made, bytes);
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
  AdmmSettings settings = admmSettingsOf(fields);
  settings.clusterLimit = fields.doubles("clusterLimit");
  return [settings, factored = fromHandle<Factor>(fields.value("factor"))](Context& context) -> Delivery {
    const auto report = [&](double done) { context.report(done); };
    return [result = runAdmm(*factored, settings, context, report)](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      object["converged"] = result.status == AdmmStatus::converged;
      object["iterations"] = result.iterations;
      if (result.status != AdmmStatus::abandoned) object["surfaces"] = toObject(env, result.surfaces);
      return object;
    };
  };
}

}  // namespace

AdmmSettings admmSettingsOf(const Fields& fields) {
  return {static_cast<Penalty>(fields.choice("penalty", {"scad", "mcp", "lasso"})),
          fields.number("gamma"),
          fields.doubles("lambda"),
          fields.number("tolerance"),
          fields.integer("maxIterations"),
          {}};
}

Operations admmOperations() {
  return {{"part", part}, {"problem", problem}, {"analyse", analyse}, {"factor", factor}, {"admm", admm}};
}

}  // namespace scvc::binding
