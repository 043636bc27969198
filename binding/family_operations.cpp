// The formulas of cpp/families/family.h, a column at a time.
#include "families.h"
#include "families/variates.h"
#include "kriging/normals.h"
#include "operation.h"

namespace scvc::binding {
namespace {

using Columns = std::vector<std::vector<double>>;

Columns columnsOf(const Arguments& arguments, size_t count) {
  Columns columns = arguments.doubleArrays("columns");
  require(columns.size() == count &&
              std::all_of(columns.begin(), columns.end(),
                          [&](const std::vector<double>& column) { return column.size() == columns[0].size(); }),
          "a column for each argument, all of one length");
  return columns;
}

struct Formula {
  size_t arguments;
  double (*at)(const Family& family, const double* row, double overdispersion);
};

constexpr size_t kMostArguments = 3;

const Formula& formulaOf(const Arguments& arguments) {
  using F = const Family&;
  using Row = const double*;
  static const std::map<std::string, Formula> formulas{
      {"held", {1, [](F, Row a, double) { return Family::held(a[0]); }}},
      {"mean", {1, [](F f, Row a, double) { return f.mean(a[0]); }}},
      {"link", {1, [](F f, Row a, double) { return f.link(a[0]); }}},
      {"variance", {1, [](F f, Row a, double) { return f.variance(a[0]); }}},
      {"mass", {1, [](F f, Row a, double) { return f.mass(a[0]); }}},
      {"excess", {2, [](F f, Row a, double) { return f.excess(a[0], a[1]); }}},
      {"rateVariance", {2, [](F f, Row a, double rho) { return f.rateVariance(a[0], a[1], rho); }}},
      {"deviance", {2, [](F f, Row a, double) { return f.deviance(a[0], a[1]); }}},
      {"workingResponse", {2, [](F f, Row a, double) { return f.working(a[0], a[1], 1).response; }}},
      {"workingWeight", {2, [](F f, Row a, double rho) { return f.working(a[0], 0, a[1], rho).weight; }}},
      {"towardsRate", {3, [](F f, Row a, double) { return f.towardsRate(a[0], a[1], a[2]); }}},
  };
  const auto found = formulas.find(arguments.text("formula"));
  require(found != formulas.end(), "a formula of the families");
  return found->second;
}

Work familyFormula(const Arguments& arguments) {
  const Formula formula = formulaOf(arguments);
  return [formula, family = familyOf(arguments), columns = columnsOf(arguments, formula.arguments),
          overdispersion = arguments.number("overdispersion")](Context& /*context*/) -> Delivery {
    std::vector<double> results(columns[0].size());
    double row[kMostArguments];
    for (size_t r = 0; r < results.size(); ++r) {
      for (size_t j = 0; j < columns.size(); ++j) row[j] = columns[j][r];
      results[r] = formula.at(family, row, overdispersion);
    }
    return [all = std::move(results)](Napi::Env env) { return toTypedArray<double>(env, all); };
  };
}

Work variates(const Arguments& arguments) {
  return [family = familyOf(arguments), columns = columnsOf(arguments, 2),
          overdispersion = arguments.number("overdispersion"),
          seed = static_cast<std::uint32_t>(arguments.integer("seed"))](Context& /*context*/) -> Delivery {
    std::mt19937_64 random(seed);
    std::vector<double> rates(columns[0].size());
    for (size_t r = 0; r < rates.size(); ++r)
      rates[r] = drawRate(family, columns[0][r], columns[1][r], overdispersion, random);
    return [all = std::move(rates)](Napi::Env env) { return toTypedArray<double>(env, all); };
  };
}

Work normals(const Arguments& arguments) {
  const int count = arguments.integer("count");
  require(count >= 0 && count <= 1 << 28, "a count of normals, up to 2^28");
  return [count, seed = static_cast<std::uint32_t>(arguments.integer("seed"))](Context& /*context*/) -> Delivery {
    RandomStream random(seed);
    std::vector<double> values(count);
    for (int at = 0; at < count; at += kDrawsAtOnce)
      std::copy_n(random.normals().data(), std::min(kDrawsAtOnce, count - at), &values[at]);
    return [all = std::move(values)](Napi::Env env) { return toTypedArray<double>(env, all); };
  };
}

}  // namespace

Operations familyOperations() { return {{"family", familyFormula}, {"variates", variates}, {"normals", normals}}; }

}  // namespace scvc::binding
