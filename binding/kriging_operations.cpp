// What a prediction asks of the core.
#include "handle.h"
#include "kriged_fits.h"
#include "kriging/draws.h"

namespace scvc::binding {
namespace {

Ballot ballotOf(const Arguments& arguments) {
  const std::vector<double> stretch = arguments.doubles("stretch");
  const double power = arguments.number("power");
  require(stretch.size() == 2 && allWithin(stretch, -20.0, 20.0) && power >= 0, "a stretch and a power for the votes");
  return {{stretch[0], stretch[1]}, power};
}

Napi::Object votesToObject(Napi::Env env, const std::vector<Votes>& byPlace) {
  std::vector<int> start{0};
  std::vector<int> sites;
  std::vector<double> weights;
  for (const Votes& votes : byPlace) {
    for (const auto& [site, weight] : votes) {
      sites.push_back(site);
      weights.push_back(weight);
    }
    start.push_back(countOf(sites));
  }
  Napi::Object object = Napi::Object::New(env);
  object["start"] = toTypedArray<int32_t>(env, start);
  object["sites"] = toTypedArray<int32_t>(env, sites);
  object["weights"] = toTypedArray<double>(env, weights);
  return object;
}

Work kriging(const Arguments& arguments) {
  const auto problem = fromHandle<Problem>(arguments.value("problem"));
  const auto layout = std::make_shared<const Layout>(
      toPoints(arguments.doubles("points")),
      arguments.has("paths") ? std::optional(graphOf(arguments.object("paths"))) : std::nullopt,
      arguments.number("extent"), arguments.doubles("sparseness"));
  std::vector<KrigedFits> fits;
  for (const Arguments& group : arguments.objects("fits")) fits.push_back(krigedFitsOf(group, problem->basisSize()));
  return [problem, layout, held = std::move(fits), neighbors = arguments.integer("neighbors"),
          ballot = ballotOf(arguments.object("ballot"))](Context& context) mutable -> Delivery {
    // The problem's basis and rows, and each group's records and tree.
    const int64_t bytes =
        int64_t{8} * problem->sites() * (problem->basisSize() + (2 + countOf(held)) * (problem->width() + 16));
    const auto made = std::make_shared<const Predictor>(
        Predictor{Kriging(problem, layout, std::move(held), neighbors, context), Voters(*problem, layout, ballot)});
    return [bytes, made](Napi::Env env) { return toHandle(env, made, bytes); };
  };
}

Places placesOf(const Arguments& arguments, const Kriging& kriging) {
  Places places{toPoints(arguments.doubles("points")),
                std::make_shared<const Matrix>(matrixOf(arguments.doubles("basis"), kriging.basisSize())),
                arguments.integers("nearest"), effectDesignOf(arguments)};
  if (arguments.has("times")) places.times = arguments.doubles("times");
  return places;
}

Work krige(const Arguments& arguments) {
  const auto model = fromHandle<Predictor>(arguments.value("kriging"));
  return [model, held = placesOf(arguments, model->kriging)](Context& context) -> Delivery {
    Estimates estimates = model->kriging.at(held, context);
    return [found = std::move(estimates), votes = model->voters.at(held.points, held.nearestSite)](Napi::Env env) {
      Napi::Object object = toObject(env, found);
      object["votes"] = votesToObject(env, votes);
      return object;
    };
  };
}

Work targets(const Arguments& arguments) {
  const auto model = fromHandle<Predictor>(arguments.value("kriging"));
  Targets given{placesOf(arguments, model->kriging)};
  if (arguments.has("rows")) given.rows = matrixOf(arguments.doubles("rows"), model->kriging.problem().width() - 1);
  if (arguments.has("strangers")) given.strangers = arguments.integers("strangers");
  return [made = std::make_shared<const Targets>(std::move(given))](Context& /*context*/) -> Delivery {
    return [made](Napi::Env env) { return toHandle(env, made); };
  };
}

struct Drawer {
  std::shared_ptr<const Predictor> model;
  JointDraws draws;
};

Work drawer(const Arguments& arguments) {
  std::vector<std::shared_ptr<const Targets>> batches;
  for (const Arguments& batch : arguments.objects("batches"))
    batches.push_back(fromHandle<Targets>(batch.value("targets")));
  return [model = fromHandle<Predictor>(arguments.value("kriging")), batches, count = arguments.integer("count"),
          seed = static_cast<std::uint32_t>(arguments.integer("seed"))](Context& context) -> Delivery {
    const auto made =
        std::make_shared<const Drawer>(Drawer{model, JointDraws(model->kriging, batches, count, seed, context)});
    return [made](Napi::Env env) { return toHandle(env, made); };
  };
}

Work drawSome(const Arguments& arguments) {
  return [held = fromHandle<Drawer>(arguments.value("drawer")), first = arguments.integer("first"),
          end = arguments.integer("end")](Context& context) -> Delivery {
    return
        [values = held->draws.draw(first, end, context)](Napi::Env env) { return toTypedArray<double>(env, values); };
  };
}

Work rowMoments(const Arguments& arguments) {
  Estimates given = estimatesOf(arguments);
  const Index p = given.beta.rows();
  Matrix rows = shaped(arguments.doubles("rows"), p + given.gamma.size(), given.beta.cols());
  return [estimates = std::move(given), held = std::move(rows)](Context& /*context*/) -> Delivery {
    Matrix moments(held.cols(), 3);
    for (int i = 0; i < held.cols(); ++i) {
      moments.row(i) << estimates.meanAt(i, held.col(i)), estimates.varianceAt(i, held.col(i)),
          estimates.ownVarianceAt(i, held.col(i));
    }
    return [all = std::move(moments)](Napi::Env env) {
      Napi::Object object = Napi::Object::New(env);
      object["means"] = toTypedArray<double>(env, all.col(0));
      object["variances"] = toTypedArray<double>(env, all.col(1));
      object["ownVariances"] = toTypedArray<double>(env, all.col(2));
      return object;
    };
  };
}

Work rowNoise(const Arguments& arguments) {
  const int terms = arguments.integer("terms");
  const int width = arguments.integer("width");
  require(terms >= 1 && terms <= 64 && width >= terms, "a value for each term in a row");
  RowNoise noise(terms);
  for (const Arguments& group : arguments.objects("fits"))
    noise.add(covarianceOf(group.object("covariance")), group.vector("weights").sum());
  const std::vector<double> values = arguments.doubles("rows");
  return [noise, rows = shaped(values, width, countOf(values) / width)](Context& /*context*/) -> Delivery {
    Vector variances(rows.cols());
    for (int i = 0; i < rows.cols(); ++i) variances[i] = noise.at(rows.col(i));
    return [all = std::move(variances)](Napi::Env env) { return toTypedArray<double>(env, all); };
  };
}

}  // namespace

Operations krigingOperations() {
  return {{"kriging", kriging}, {"krige", krige},           {"targets", targets},  {"drawer", drawer},
          {"draw", drawSome},   {"rowMoments", rowMoments}, {"rowNoise", rowNoise}};
}

}  // namespace scvc::binding
