#include "admm/admm.h"
#include "handle.h"
#include "kriged_fits.h"

namespace scvc::binding {
namespace {

// A buffer goes back to the system when it is freed. The heap would keep the room of every part.
struct Part {
  explicit Part(const std::vector<double>& from) : values(from.size()), size(from.size()) {
    std::copy(from.begin(), from.end(), values.data());
  }

  Buffer values;
  std::size_t size;
};
using Parts = std::vector<std::shared_ptr<const Part>>;

// Copying a large array in one call would stall the event loop, so it may come in parts, each copied by this.
Work part(const Arguments& arguments) {
  return [copy = std::make_shared<const Part>(arguments.doubles("values"))](Context& /*context*/) -> Delivery {
    return [copy](Napi::Env env) { return toHandle(env, copy); };
  };
}

Parts readParts(const Arguments& arguments, const char* name) {
  if (!arguments.value(name).IsArray()) return {std::make_shared<const Part>(arguments.doubles(name))};
  const auto handles = arguments.value(name).As<Napi::Array>();
  Parts parts;
  for (uint32_t i = 0; i < handles.Length(); ++i) parts.push_back(fromHandle<Part>(handles.Get(i)));
  return parts;
}

std::size_t lengthOf(const Parts& parts) {
  std::size_t length = 0;
  for (const auto& each : parts) length += each->size;
  return length;
}

void concatenate(const Parts& parts, double* whole) {
  for (const auto& each : parts) whole = std::copy_n(each->values.data(), each->size, whole);
}

Work problem(const Arguments& arguments) {
  Observations observed{arguments.integer("terms"),   arguments.integer("globals"), arguments.integers("rowStart"), {},
                        arguments.doubles("weights"), effectDesignOf(arguments)};
  if (arguments.has("times")) observed.times = arguments.doubles("times");
  std::optional<std::vector<int>> tree;
  if (arguments.has("tree")) tree = arguments.integers("tree");
  return [held = std::move(observed), pairs = std::move(tree), size = arguments.integer("basisSize"),
          basis = readParts(arguments, "basis"),
          values = readParts(arguments, "values")](Context& context) mutable -> Delivery {
    held.values.resize(lengthOf(values));
    concatenate(values, held.values.data());
    held.validate();
    require(size >= 1 && lengthOf(basis) == static_cast<std::size_t>(size) * held.sites(), "a basis for each site");
    const auto functions = std::make_shared<Matrix>(largeMatrix(size, held.sites()));
    concatenate(basis, functions->data());
    require(functions->allFinite(), "a finite basis");
    const int64_t bytes = 8 * (functions->size() + 2 * static_cast<int64_t>(held.values.size()) +
                               3 * static_cast<int64_t>(held.effects.values.size()));
    return [bytes, made = std::make_shared<const Problem>(std::move(held), functions, pairs, context)](Napi::Env env) {
      return toHandle(env, made, bytes);
    };
  };
}

Work analyse(const Arguments& arguments) {
  const auto data = fromHandle<Problem>(arguments.value("problem"));
  const bool full = arguments.choice("solver", {"condensed", "full"}) == 1;
  const int pieceRows = arguments.has("pieceRows") ? arguments.integer("pieceRows") : 0;
  return [=](Context& context) -> Delivery {
    const auto solver = full ? fullSolver(data, context) : condensedSolver(data, context, pieceRows);
    return [solver](Napi::Env env) { return toHandle(env, solver); };
  };
}

Work factor(const Arguments& arguments) {
  return [solver = fromHandle<Solver>(arguments.value("solver")), smoothing = arguments.doubles("smoothing"),
          theta = arguments.number("theta")](Context& context) -> Delivery {
    return [made = solver->factor(smoothing, theta, context)](Napi::Env env) { return toHandle(env, made); };
  };
}

Work admm(const Arguments& arguments) {
  AdmmSettings settings = admmSettingsOf(arguments);
  settings.clusterLimit = arguments.doubles("clusterLimit");
  return [settings, factored = fromHandle<Factor>(arguments.value("factor"))](Context& context) -> Delivery {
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

AdmmSettings admmSettingsOf(const Arguments& arguments) {
  return {static_cast<Penalty>(arguments.choice("penalty", {"scad", "mcp", "lasso"})),
          arguments.number("gamma"),
          arguments.doubles("lambda"),
          arguments.number("tolerance"),
          arguments.integer("maxIterations"),
          {}};
}

Operations admmOperations() {
  return {{"part", part}, {"problem", problem}, {"analyse", analyse}, {"factor", factor}, {"admm", admm}};
}

}  // namespace scvc::binding
