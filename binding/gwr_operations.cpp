#include "families.h"
#include "gwr/count_fit.h"
#include "gwr/gwr.h"
#include "gwr/score.h"
#include "handle.h"
#include "operation.h"

namespace scvc::binding {
namespace {

using namespace gwr;

struct Sites {
  explicit Sites(const Arguments& arguments)
      : places(toPlaces(arguments.doubles("places"))),
        mass(arguments.doubles("mass")),
        sphere(arguments.flag("sphere")) {}

  std::shared_ptr<const SiteTree> index(const Context& context) const {
    return std::make_shared<const SiteTree>(places, mass, sphere, context);
  }

  std::vector<Place> places;
  std::vector<double> mass;
  bool sphere;
};

Weighting weightingOf(const Arguments& arguments) {
  const Arguments weighting(arguments.value("weighting"));
  return {static_cast<Kernel>(weighting.choice("kernel", {"bisquare", "gaussian", "exponential"})),
          weighting.flag("adaptive"), weighting.number("bandwidth")};
}

Napi::Object objectOf(Napi::Env env, const LocalFits& fits) {
  Napi::Object object = Napi::Object::New(env);
  object["beta"] = toTypedArray<double>(env, fits.beta);
  object["siteCovariance"] = toTypedArray<double>(env, fits.covariance);
  object["undetermined"] = toTypedArray<int32_t>(env, fits.undetermined);
  if (fits.withOwnEffect.size() > 0) object["withOwnEffect"] = toTypedArray<double>(env, fits.withOwnEffect);
  return object;
}

Napi::Object objectOf(Napi::Env env, const LocalModelData& model) {
  Napi::Object object = Napi::Object::New(env);
  object["terms"] = model.terms;
  object["globals"] = model.globals;
  object["moments"] = toTypedArray<double>(env, model.moments);
  object["transform"] = toTypedArray<double>(env, model.transform);
  object["offset"] = toTypedArray<double>(env, model.offset);
  object["covariance"] = toTypedArray<double>(env, model.covariance);
  object["vagueness"] = model.vagueness;
  if (model.siteShare > 0) object["siteShare"] = model.siteShare;
  return object;
}

Napi::Object objectOf(Napi::Env env, const gwr::Errors& errors) {
  Napi::Object object = Napi::Object::New(env);
  object["units"] = errors.units;
  object["rss"] = errors.rss;
  object["df"] = errors.df;
  object["press"] = errors.press;
  return object;
}

SampleInput sampleOf(const Arguments& arguments) {
  return {arguments.integer("terms"), arguments.integer("globals"), arguments.integers("rowStart"),
          arguments.doubles("values")};
}

Work gwrSample(const Arguments& arguments) {
  return [sites = Sites(arguments), held = sampleOf(arguments)](Context& context) -> Delivery {
    return [made = std::make_shared<const Sample>(sites.index(context), held, context)](Napi::Env env) {
      return toHandle(env, made);
    };
  };
}

Work gwrScore(const Arguments& arguments) {
  return [sample = fromHandle<Sample>(arguments.value("sample")), weighting = weightingOf(arguments),
          grain = arguments.number("grain"), bySite = arguments.flag("bySite")](Context& context) -> Delivery {
    return [score = scoreGwr(*sample, weighting, grain, bySite, context)](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      object["rows"] = objectOf(env, score.rows);
      object["sites"] = objectOf(env, score.sites);
      return object;
    };
  };
}

Work gwrFit(const Arguments& arguments) {
  return [sample = fromHandle<Sample>(arguments.value("sample")), weighting = weightingOf(arguments),
          noiseVariance = arguments.number("noiseVariance"),
          bySite = arguments.flag("bySite")](Context& context) -> Delivery {
    return [result = fitGwr(*sample, weighting, noiseVariance, bySite, context)](Napi::Env env) {
      Napi::Object object = objectOf(env, result.fits);
      object["model"] = objectOf(env, result.model);
      object["gamma"] = toTypedArray<double>(env, result.gamma);
      object["globalCovariance"] = toTypedArray<double>(env, result.globalCovariance);
      object["df"] = result.df;
      object["noiseDf"] = result.noiseDf;
      object["localR2"] = toTypedArray<double>(env, result.localR2);
      object["singularSites"] = toTypedArray<int32_t>(env, result.singularSites);
      return object;
    };
  };
}

Work gwrPredictor(const Arguments& arguments) {
  const Arguments model(arguments.value("model"));
  LocalModelData data{
      model.integer("terms"),      model.integer("globals"),   weightingOf(arguments),
      model.doubles("moments"),    model.doubles("transform"), model.doubles("offset"),
      model.doubles("covariance"), model.number("vagueness"),  model.has("siteShare") ? model.number("siteShare") : 0};
  return [sites = Sites(arguments), held = std::move(data)](Context& context) -> Delivery {
    return [made = std::make_shared<const LocalModel>(sites.index(context), held, context)](Napi::Env env) {
      return toHandle(env, made, static_cast<int64_t>(made->bytes()));
    };
  };
}

Work gwrPredict(const Arguments& arguments) {
  return [model = fromHandle<LocalModel>(arguments.value("predictor")), places = toPlaces(arguments.doubles("places")),
          sites = arguments.integers("sites")](Context& context) -> Delivery {
    return [fits = model->predict(places, sites, context)](Napi::Env env) { return objectOf(env, fits); };
  };
}

Work gwrCounts(const Arguments& arguments) {
  CountInput input{familyOf(arguments).kind(), sampleOf(arguments), arguments.doubles("rates"),
                   arguments.doubles("sizes")};
  return [sites = Sites(arguments), held = std::move(input)](Context& context) -> Delivery {
    return [made = std::make_shared<const CountSample>(sites.index(context), held, context)](Napi::Env env) {
      return toHandle(env, made, static_cast<int64_t>(made->bytes()));
    };
  };
}

Napi::Object objectOf(Napi::Env env, const CountSurvey& survey) {
  Napi::Object globals = Napi::Object::New(env);
  globals["gamma"] = toTypedArray<double>(env, survey.globals.gamma);
  globals["covariance"] = toTypedArray<double>(env, survey.globals.covariance);
  globals["excess"] = toTypedArray<double>(env, survey.globals.excess);
  Napi::Object object = Napi::Object::New(env);
  object["globals"] = globals;
  object["links"] = toTypedArray<double>(env, survey.links);
  object["df"] = survey.df;
  object["leftOut"] = survey.leftOut;
  object["deviance"] = survey.deviance;
  object["regularDf"] = survey.regularDf;
  object["steadiedSites"] = survey.steadiedSites;
  object["singularSites"] = toTypedArray<int32_t>(env, survey.singularSites);
  return object;
}

Work gwrSurvey(const Arguments& arguments) {
  return [sample = fromHandle<CountSample>(arguments.value("sample")), weighting = weightingOf(arguments),
          grain = arguments.number("grain"), rough = arguments.flag("rough")](Context& context) -> Delivery {
    return [survey = surveyCounts(*sample, weighting, grain, rough, context)](Napi::Env env) {
      return objectOf(env, survey);
    };
  };
}

CountGlobals globalsOf(const Arguments& arguments) {
  const std::vector<double> gamma = arguments.doubles("gamma");
  const auto square = [&](const char* name) -> Matrix {
    const std::vector<double> values = arguments.doubles(name);
    require(values.size() == gamma.size() * gamma.size(), "a square covariance of the global coefficients");
    return Eigen::Map<const Matrix>(values.data(), countOf(gamma), countOf(gamma));
  };
  return {Eigen::Map<const Vector>(gamma.data(), countOf(gamma)), square("covariance"), square("excess")};
}

Work gwrCountsAt(const Arguments& arguments) {
  return [sample = fromHandle<CountSample>(arguments.value("sample")), weighting = weightingOf(arguments),
          globals = globalsOf(arguments.object("globals")), overdispersion = arguments.number("overdispersion"),
          places = toPlaces(arguments.doubles("places"))](Context& context) -> Delivery {
    return [fits = fitCountsAt(*sample, weighting, globals, overdispersion, places, context)](Napi::Env env) {
      Napi::Object object = objectOf(env, fits.local);
      object["gamma"] = toTypedArray<double>(env, fits.gamma);
      object["globalCovariance"] = toTypedArray<double>(env, fits.globalCovariance);
      return object;
    };
  };
}

}  // namespace

Operations gwrOperations() {
  return {{"gwrSample", gwrSample},       {"gwrScore", gwrScore},      {"gwrFit", gwrFit},
          {"gwrPredictor", gwrPredictor}, {"gwrPredict", gwrPredict},  {"gwrCounts", gwrCounts},
          {"gwrSurvey", gwrSurvey},       {"gwrCountsAt", gwrCountsAt}};
}

}  // namespace scvc::binding
