// Gradients and fronts.
#include "fronts/fronts.h"
#include "fronts/gradient.h"
#include "handle.h"
#include "kriged_fits.h"

namespace scvc::binding {
namespace {

// What every operation here is given.
struct Survey {
  std::shared_ptr<const Predictor> model;
  Chart chart;
  std::vector<Coefficient> coefficients;

  explicit Survey(const Arguments& arguments) : model(fromHandle<Predictor>(arguments.value("kriging"))) {
    chart.units = shaped(arguments.doubles("units"), 2, 1);
    require(chart.units.minCoeff() > 0, "positive units");
    if (arguments.has("globe")) {
      const Matrix globe = shaped(arguments.doubles("globe"), 3, 2);
      chart.globe = {globe.col(0), globe.col(1)};
    }
    const Problem& problem = model->kriging.problem();
    for (const Arguments& each : arguments.objects("coefficients")) {
      require(each.integer("term") >= 0 && each.integer("term") < problem.terms(), "a varying term");
      coefficients.push_back({each.integer("term"), shaped(each.doubles("row"), problem.width() - 1, 1)});
    }
    require(!coefficients.empty(), "a coefficient");
  }
};

Work gradient(const Arguments& arguments) {
  return [survey = Survey(arguments)](Context& context) -> Delivery {
    return [found = gradientOf(survey.model->kriging, survey.chart, survey.coefficients[0], context)](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      object["size"] = toTypedArray<double>(env, found.size);
      object["direction"] = toTypedArray<double>(env, found.direction);
      object["standardErrors"] = toTypedArray<double>(env, found.standardErrors);
      return object;
    };
  };
}

Napi::Object frontToObject(Napi::Env env, const Front& front) {
  Napi::Object object = Napi::Object::New(env);
  object["points"] = toTypedArray<double>(env, front.points);
  object["gradient"] = toTypedArray<double>(env, front.gradient);
  object["width"] = toTypedArray<double>(env, front.width);
  object["support"] = front.support;
  object["abrupt"] = front.abrupt;
  object["level"] = front.level;
  return object;
}

Work fronts(const Arguments& arguments) {
  return [survey = Survey(arguments)](Context& context) -> Delivery {
    return [found = frontsOf(survey.model->kriging, survey.chart, survey.coefficients, context)](Napi::Env env) {
      return toArray(env, found, [&](const Fronts& own) {
        Napi::Object object = Napi::Object::New(env);
        object["lines"] = toArray(env, own.lines, [&](const Front& front) { return frontToObject(env, front); });
        object["steepness"] = toTypedArray<double>(env, own.steepness);
        return object;
      });
    };
  };
}

struct HeldGradientMap {
  std::shared_ptr<const Predictor> model;
  GradientMap map;
};

Work gradientMap(const Arguments& arguments) {
  return [survey = Survey(arguments), time = arguments.number("time")](Context& context) -> Delivery {
    const auto made = std::make_shared<const HeldGradientMap>(HeldGradientMap{
        survey.model, GradientMap(survey.model->kriging, survey.chart, survey.coefficients, time, context)});
    return [made](Napi::Env env) { return toHandle(env, made); };
  };
}

Work gradientSizes(const Arguments& arguments) {
  return [held = fromHandle<HeldGradientMap>(arguments.value("map")), points = toPoints(arguments.doubles("points")),
          nearest = arguments.integers("nearest")](Context& context) -> Delivery {
    return [sizes = held->map.sizesAt(points, nearest, context)](Napi::Env env) {
      return toTypedArray<double>(env, sizes);
    };
  };
}

}  // namespace

Operations frontOperations() {
  return {{"gradient", gradient}, {"fronts", fronts}, {"gradientMap", gradientMap}, {"gradientSizes", gradientSizes}};
}

}  // namespace scvc::binding
