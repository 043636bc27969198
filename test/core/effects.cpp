// The core solves for the effects. The references here integrate them out instead: Σ′ = Σ + Z T Zᵀ.
#include "algebra.h"
#include "check.h"
#include "estimator/finish.h"
#include "estimator/variation.h"
#include "field_case.h"
#include "moves/tuning.h"

namespace scvc::checks {
namespace {

constexpr int kSitesInZone = 2;
constexpr int kGroupLevels = 9;

// Zones in both terms, a group, and a block of two dense columns. The last zone has no row.
EffectDesign designFor(const Observations& rows) {
  const int zones = rows.sites() / kSitesInZone + 1;
  EffectDesign design{{}, 5, {}, {}, {0, 0.3}, {}};
  for (int c = 0; c < 2 * zones + kGroupLevels + 2; ++c)
    design.blockOf.push_back(c < 2 * zones ? c % 2 : (c < 2 * zones + kGroupLevels ? 2 : 3));
  for (int zone = 1; zone < zones; ++zone) design.touching.insert(design.touching.end(), {zone / 2, zone});
  for (int site = 0; site < rows.sites(); ++site) {
    const int first = 2 * (site / kSitesInZone);
    for (int r = rows.rowStart[site]; r < rows.rowStart[site + 1]; ++r) {
      const double x = rows.row(r)[1];
      design.columns.insert(design.columns.end(),
                            {first, first + 1, 2 * zones + r % kGroupLevels, design.size() - 2, design.size() - 1});
      design.values.insert(design.values.end(), {1, x - 0.3, 1, x * x, std::sin(3 * x)});
    }
  }
  return design;
}

class EffectCase : public FieldCase {
 public:
  EffectCase(int side, const GridRecipe& recipe, bool fields) : FieldCase(side, recipe, fields) {
    if (fields) covariance.noiseSlopes = {1e-14};
    startingRidge.effects = {0.5, 4, 1.5, 0.8};
    Observations given = problem().observed();
    given.effects = designFor(given);
    Study with = study->on(std::make_shared<const Problem>(problem().reweighted(given, Context())));
    with.blocks = BlockPrior(*with.problem, 0.1);
    study = share(std::move(with));
    z.setZero(countOf(rows.sites), design().size());
    for (int r = 0; r < countOf(given.weights); ++r) {
      if (given.weights[r] == 0) continue;
      for (int e = 0; e < design().perRow; ++e)
        z(countOf(counted), design().columnsOf(r)[e]) = std::sqrt(given.weights[r]) * design().valuesOf(r)[e];
      counted.push_back(r);
    }
  }

  const EffectDesign& design() const { return problem().observed().effects; }

  Matrix z;                  // by weighted row
  std::vector<int> counted;  // those rows' places among the observed
};

// In units of σ².
struct Marginal {
  Marginal(const EffectCase& example, const Trial& trial, const Ridge& ridge) {
    const Matrix plain = inverseOf(example.precision(trial));
    prior.setZero(example.z.cols(), example.z.cols());
    for (int c = 0; c < prior.rows(); ++c) prior(c, c) = 1 / ridge.effects[example.design().blockOf[c]];
    const Matrix zt = times(example.z, prior);
    const Matrix whole = plain + times(zt, example.z.transpose());
    const Matrix q = inverseOf(whole);
    fit = example.fit(trial.partition(), ridge, q);
    fit.score += logDeterminantOf(whole) - logDeterminantOf(plain);
    const Matrix qx = times(q, fit.x);
    projection = q - times(qx, times(fit.inverse, qx.transpose()));
    effects = sandwich(zt, q, fit.residuals);
    covariance = prior - sandwich(zt, projection, zt);
    df = countOf(example.counted) - times(plain, projection).trace();
  }

  DenseFit fit;
  Matrix prior;       // T
  Matrix projection;  // P, which takes y to Q′r
  Matrix effects;
  Matrix covariance;  // of the effects
  double df;
};

template <class Check>
void forEachCase(const Check& check) {
  check(EffectCase(6, kSingleRows, true));
  check(EffectCase(6, kRepeatedRows, true));
  check(EffectCase(10, kRepeatedRows, false));
}

double otherPriors(const Trial& trial) {
  const Study& study = trial.study();
  return (study.fields ? study.fields->cost(trial.errors().covariance) : 0) +
         study.blocks.cost(trial.problem(), trial.ridge(), trial.variance());
}

// Each counted row as a place of its own.
Places placesOf(const EffectCase& example) {
  const EffectDesign& design = example.design();
  Places places{{},
                std::make_shared<const Matrix>((*example.problem().basis())(Eigen::all, example.rows.sites)),
                example.rows.sites};
  for (const int site : example.rows.sites) places.points.push_back(example.layout().point(site));
  EffectDesign& own = places.effects;
  own.perRow = design.perRow;
  for (const int r : example.counted) {
    own.columns.insert(own.columns.end(), design.columnsOf(r), design.columnsOf(r + 1));
    own.values.insert(own.values.end(), design.valuesOf(r), design.valuesOf(r + 1));
  }
  return places;
}

// The mean and variance of xᵀβ + wᵀγ and the shift.
std::pair<double, double> meanAt(const Estimates& found, int place, const Vector& row) {
  const Index q = found.gamma.size();
  Matrix v(3 + q, 3 + q);
  const auto packed = found.siteCovariance.col(place);
  v.topLeftCorner(2, 2) << packed[0], packed[1], packed[1], packed[2];
  for (int k = 0; k < 2; ++k) v.col(k).segment(2, q) = packed.segment(3 + k * q, q);
  v.block(0, 2, 2, q) = v.block(2, 0, q, 2).transpose();
  v.block(2, 2, q, q) = found.globalCovariance;
  v.col(2 + q) = found.shiftCovariance.col(place);
  v.row(2 + q) = found.shiftCovariance.col(place);
  Vector a(3 + q);
  a << row.head(2 + q), 1;
  return {row.head(2).dot(found.beta.col(place)) + row.segment(2, q).dot(found.gamma) + found.shifts[place],
          sandwich(a, v, a)(0)};
}

}  // namespace

void checkEffectFit() {
  Draws draws(21);
  forEachCase([&](const EffectCase& example) {
    Trial trial = example.trial(example.study->borderless());
    for (int step = 0; step < 2; ++step, trial.assign(example.randomCells(2, draws))) {
      const Marginal dense(example, trial, trial.ridge());
      expectNear(trial.surfaces().effects, dense.effects, 1e-7, "the effects");
      expectNear(trial.squares(), dense.fit.squares, 1e-7, "the penalised squares");
      expectNear(trial.score() - otherPriors(trial), dense.fit.score, 1e-6, "the score");
      expectNear(trial.posterior().df(), dense.df, 1e-6, "the degrees of freedom");
    }
  });
}

void checkEffectVariances() {
  const EffectCase example(6, kRepeatedRows, true);
  Draws draws(23);
  for (const Partition& partition : {example.study->borderless(), example.randomCells(2, draws)}) {
    Trial trial = example.trial(partition);
    trial.setRidge(withBendingClusters(trial.ridge()));
    const BlockPrior& prior = example.study->blocks;
    for (int step = 0; step < 300; ++step) trial.setRidge(prior.updated(trial.posterior(), trial.variance()));
    for (int block = 0; block < trial.ridge().blocks(); ++block) {
      const auto scoreAt = [&](double factor) {
        Ridge ridge = trial.ridge();
        ridge.of(block) *= factor;
        return Marginal(example, trial, ridge).fit.score + prior.cost(trial.problem(), ridge, trial.variance());
      };
      expectNear(scoreAt(1.001) - scoreAt(1 / 1.001), 0, 1e-6, "no slope in a block's variance");
      expect(std::min(scoreAt(2), scoreAt(0.5)) > scoreAt(1), "the least score");
    }
  }
}

// With P as above and ν the noise, a row's mean is y − ν P y, of variance ν − ν² Pᵢᵢ. Without its site's rows S, it is
// missed by (P_SS)⁻¹ (P y)_S.
void checkEffectKriging() {
  forEachCase([](const EffectCase& example) {
    const Trial trial = example.trial(example.study->borderless());
    const Marginal dense(example, trial, trial.ridge());
    const Kriging kriging(example.study->problem, example.study->layout, {krigedAlone(trial)}, 160, Context());
    const Estimates found = kriging.at(placesOf(example), Context());
    const LeftOut leftOut = kriging.leftOut(Context());
    const double noise = trial.covariance().noise / trial.variance();
    const Vector y = example.rows.values.rightCols(1);
    const Vector py = times(dense.projection, y);
    for (int i = 0; i < countOf(example.counted); ++i) {
      const double root = example.rows.values(i, 0);
      const auto [mean, variance] = meanAt(found, i, example.problem().observed().row(example.counted[i]));
      expectNear(root * mean, y[i] - noise * py[i], 1e-7, "a row's mean");
      expectNear(root * root * variance / trial.variance(), noise - noise * noise * dense.projection(i, i), 1e-7,
                 "its variance");
      std::vector<int> site;
      for (int j = 0; j < y.size(); ++j) {
        if (example.rows.sites[j] == example.rows.sites[i]) site.push_back(j);
      }
      const Matrix missed = times(inverseOf(dense.projection(site, site)), py(site));
      expectNear(root * leftOut.links.at(i), y[i] - missed(i - site[0]), 1e-6, "its prediction without its site");
    }
  });
}

void checkZoneTests() {
  forEachCase([](const EffectCase& example) {
    Trial trial = example.trial(example.study->borderless());
    const EffectFindings found = effectFindings(trial);
    settleErrors(trial);
    const Marginal dense(example, trial, trial.ridge());
    const std::vector<int>& touching = example.design().touching;
    for (int e = 0; e < countOf(touching) / 2; ++e) {
      for (int k = 0; k < 2; ++k) {
        const Index size = dense.effects.size();
        const Vector contrast =
            Vector::Unit(size, 2 * touching[2 * e + 1] + k) - Vector::Unit(size, 2 * touching[2 * e] + k);
        expectNear(found.jumps(k, e), contrast.dot(dense.effects.col(0)), 1e-6, "a jump");
        expectNear(std::pow(found.standardErrors(k, e), 2) / trial.variance(),
                   sandwich(contrast, dense.covariance, contrast)(0), 1e-6, "its variance");
      }
    }
    // A block that is held at 0 leaves the score of a model without it.
    Study fewer = trial.study();
    Ridge ridge = trial.ridge();
    fewer.blocks.remove(ridge.effectBlock(0), ridge);
    const Trial without(share(std::move(fewer)), trial.partition(), ridge, trial.errors());
    ridge.effects[0] = HUGE_VAL;
    const double gain = without.score() - otherPriors(without) - (trial.score() - otherPriors(trial));
    expectNear(gain, Marginal(example, trial, ridge).fit.score - dense.fit.score, 1e-5, "the likelihood ratio");
  });
}

void checkVariationTests() {
  Draws draws(22);
  for (const GridRecipe& recipe : {kSingleRows, kRepeatedRows}) {
    const FieldCase example(6, recipe);
    Study study = *example.study;
    study.blocks = BlockPrior(example.problem(), 0.1);
    const Trial plain = example.trial(example.randomCells(2, draws));
    const Trial without = withoutVariation({share(study), plain.partition(), plain.ridge(), plain.errors()}, 1);
    // The same model, written with no field, tilt or bend in the slope.
    Covariance covariance = without.errors().covariance;
    covariance.components.pop_back();
    Ridge ridge = without.ridge();
    ridge.tilt[1] = ridge.smoothing[1] = 1e12;
    const DenseFit dense =
        example.fit({plain.partition()[0], study.borderless()[1]}, ridge, example.precision(covariance));
    expectNear(without.score() - otherPriors(without), dense.score, 1e-5, "the score with one slope everywhere");
    const Vector slopes = without.surfaces().beta.row(1);
    expectNear(slopes.maxCoeff(), slopes.minCoeff(), 1e-9, "that slope");
  }
}

}  // namespace scvc::checks
