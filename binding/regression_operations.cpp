// Regressions with one coefficient a column, and the loop that reweights any solver.
#include "families.h"
#include "families/reweighting.h"
#include "operation.h"
#include "regression/least_squares.h"

namespace scvc::binding {
namespace {

Matrix designOf(const Arguments& arguments, Index rows) {
  const std::vector<std::vector<double>> columns = arguments.doubleArrays("columns");
  Matrix design(rows, countOf(columns));
  for (int j = 0; j < countOf(columns); ++j) {
    require(countOf(columns[j]) == rows, "columns of one length");
    design.col(j) = Vector::Map(columns[j].data(), rows);
  }
  return design;
}

Work regress(const Arguments& arguments) {
  Vector response = arguments.vector("response");
  Matrix design = designOf(arguments, response.size());
  return [x = std::move(design), y = std::move(response), weights = arguments.vector("weights"),
          tolerance = arguments.number("tolerance")](Context& /*context*/) -> Delivery {
    return [fit = LeastSquares(x, y, weights, tolerance)](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      object["kept"] = toTypedArray<int32_t>(env, fit.kept());
      object["coefficients"] = toTypedArray<double>(env, fit.coefficients());
      object["residuals"] = toTypedArray<double>(env, fit.residuals());

      object["squares"] = fit.squares();
      object["inverse"] = toTypedArray<double>(env, fit.inverse());
      return object;
    };
  };
}

Work glm(const Arguments& arguments) {
  Vector start = arguments.vector("start");
  Matrix design = designOf(arguments, start.size());
  return [response = glmResponseOf(arguments), x = std::move(design),
          links = std::move(start)](Context& /*context*/) -> Delivery {
    return [fit = fitGlm(response, x, links)](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      object["links"] = toTypedArray<double>(env, fit.links);
      object["bounded"] = fit.bounded;
      return object;
    };
  };
}

Work overdispersion(const Arguments& arguments) {
  return [response = glmResponseOf(arguments), links = arguments.vector("links"),
          df = arguments.number("df")](Context& /*context*/) -> Delivery {
    return [found = response.overdispersion(links, df)](Napi::Env env) { return Napi::Number::New(env, found); };
  };
}

Work reweight(const Arguments& arguments) {
  Reweighting given{glmResponseOf(arguments),
                    arguments.vector("start"),
                    arguments.vector("links"),
                    arguments.number("tolerance"),
                    arguments.integer("mostSteps"),
                    arguments.number("mostDrift"),
                    true,
                    arguments.number("overdispersion"),
                    arguments.flag("tuning"),
                    arguments.integer("steps"),
                    arguments.number("change")};
  require(given.steps >= 0 && given.steps < given.mostSteps, "a loop that has steps left");
  return [loop = std::move(given), fitted = arguments.vector("fitted"),
          df = arguments.number("df")](Context& /*context*/) mutable -> Delivery {
    loop.advance(fitted, df);
    return [next = std::move(loop)](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      object["links"] = toTypedArray<double>(env, next.links);
      object["overdispersion"] = next.overdispersion;
      if (next.response.family.kind() == Family::tweedie) object["power"] = next.response.family.power();
      object["tuning"] = next.tuning;
      object["steps"] = next.steps;
      object["change"] = next.change;
      object["ending"] = std::array{"none", "settled", "runaway", "capped"}[next.ending];
      return object;
    };
  };
}

}  // namespace

Operations regressionOperations() {
  return {{"regress", regress}, {"glm", glm}, {"overdispersion", overdispersion}, {"reweight", reweight}};
}

}  // namespace scvc::binding
