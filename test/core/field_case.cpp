#include "field_case.h"

#include "algebra.h"

namespace scvc::checks {
namespace {

constexpr int kTerms = 2;

// Δᵀ exp([a b; b −a]) Δ, by the exponential's series.
double stretchedSquare(const Stretch& stretch, const Point& from, const Point& to) {
  const double du = to[0] - from[0];
  const double dv = to[1] - from[1];
  double total = std::pow(to[2] - from[2], 2);
  double u = du;
  double v = dv;
  for (int power = 1; power < 20; ++power) {
    total += du * u + dv * v;
    const double next = (stretch[0] * u + stretch[1] * v) / power;
    v = (stretch[1] * u - stretch[0] * v) / power;
    u = next;
  }
  return total;
}

// The slope's part of the noise takes the site's mean z². It falls only on the part of the site's rows that their
// coefficients could explain.
void addSlopeNoise(const Covariance& of, const Matrix& x, Eigen::Ref<Matrix> block) {
  const double meanSquare = (x.col(1) - of.centers[1] * x.col(0)).squaredNorm() / x.col(0).squaredNorm();
  const Matrix projection = x.rows() <= kTerms ? Matrix(Matrix::Identity(x.rows(), x.rows()))
                                               : sandwich(x.transpose(), inverseOf(crossProduct(x, x)), x.transpose());
  block += of.noiseSlopes[0] * meanSquare * projection;
}

// Each row as a column, with its x in its own site's place.
Matrix bySite(const WeightedRows& rows, int sites) {
  Matrix x = Matrix::Zero(kTerms * sites, countOf(rows.sites));
  for (int i = 0; i < x.cols(); ++i) {
    for (int k = 0; k < kTerms; ++k) x(kTerms * rows.sites[i] + k, i) = rows.values(i, k);
  }
  return x;
}

}  // namespace

FieldCase::FieldCase(int side, const GridRecipe& recipe, bool fields) : disc(side, recipe), mass_(disc.data.sites()) {
  const Data& data = disc.data;
  Draws draws(5);
  Observations given{kTerms, recipe.globals, data.input.rowStart, data.input.values, {}};
  for (int row = 0; row < data.rows(); ++row) {
    given.weights.push_back(row % 11 == 3 ? 0 : 0.3 + 2 * draws.uniform());
    if (given.weights[row] == 0) continue;
    observed_.push_back(row);
    rows.sites.push_back(data.siteOfRow[row]);
    ++mass_[data.siteOfRow[row]];
  }
  rows.values.resize(countOf(observed_), given.width());
  for (int i = 0; i < countOf(observed_); ++i) {
    for (int j = 0; j < given.width(); ++j)
      rows.values(i, j) = std::sqrt(given.weights[observed_[i]]) * data.value(observed_[i], j);
  }

  DefaultInput input = disc.refinement;
  std::vector<double> sparseness;
  for (Point& point : input.points) {
    point[2] = 0.1 * point[0] * point[1];  // as on a sphere
    sparseness.push_back(draws.centred() / 2);
  }
  for (double& length : input.graph.lengths) length += draws.centred() / 2;
  input.surfaces.levelVariance = {2, 3};
  input.surfaces.jumpVariance = {1.5, 4};
  settings.neighbors = data.rows();
  Study made{std::make_shared<const Problem>(given, data.problem()->basis(), std::nullopt, context_),
             std::make_shared<const Layout>(input.points, std::nullopt, 1, sparseness),
             std::make_shared<const Neighborhood>(data.sites(), input.graph, settings),
             {nullptr, 2.5, 1, 50},
             input.surfaces,
             {},
             {},
             settings,
             context_};
  covariance = {{}, {0, 0}};
  if (fields) {
    made.fields.emplace(*made.problem, *made.layout, 0.1, settings.fields);
    covariance = made.fields->center();
    covariance.components = {{0, 0.02, 0.15, 0.1}, {0, 0.05, 0.4, 0.9}, {1, 0.03, 0.3, 0.5}};
    covariance.noise = 0.02;
    covariance.noiseSlopes = {0.01};
    covariance.stretch = {0.5, -0.375};
    covariance.adaptation = 0.6;
  }
  made.start = covariance;
  // Without fields, a trial pays the price of noise whatever these are.
  Vector prices(made.graph->edges());
  for (int e = 0; e < prices.size(); ++e)
    prices[e] = fields ? 0.6 + 0.3 * draws.centred()
                       : settings.noiseEdgeCost * (made.graph->weight(e) + made.graph->evenWeight(e)) / 2;
  made.partitions.edgePrices = std::make_shared<const Vector>(prices);
  study = share(std::move(made));
}

WeightedRows FieldCase::reducedRows() const {
  WeightedRows reduced{{}, Matrix(problem().rowCount(), problem().width())};
  for (int r = 0; r < problem().rowCount(); ++r) {
    reduced.sites.push_back(problem().siteOf(r));
    for (int j = 0; j < problem().width(); ++j) reduced.values(r, j) = problem().row(r)[j];
  }
  return reduced;
}

SharedStudy FieldCase::studyIn(const Context& context) const {
  return share({study->problem, study->layout, study->graph, study->partitions, study->surfaces, study->fields,
                study->start, settings, context, 0, BlockPrior(problem(), 0.1)});
}

double FieldCase::fieldCovariance(const Covariance& of, int term, const Point& a, double aSparseness, const Point& b,
                                  double bSparseness) {
  const double first = std::exp(of.adaptation * aSparseness);
  const double second = std::exp(of.adaptation * bSparseness);
  const double meanSquare = (first * first + second * second) / 2;
  const double distance = std::sqrt(stretchedSquare(of.stretch, a, b) / meanSquare);
  double total = term == 0 && a == b ? of.siteVariance : 0;
  for (const FieldComponent& part : of.components) {
    if (part.term != term) continue;
    const double x = distance / part.range;
    total += part.variance * std::pow(first * second / meanSquare, 1.5) * (1 + part.smoothness * x) * std::exp(-x);
  }
  return total;
}

Matrix FieldCase::sigma(const Covariance& of, const WeightedRows& among) const {
  const int n = countOf(among.sites);
  Matrix result = of.noise * Matrix::Identity(n, n);
  if (of.independent()) return result;
  const std::vector<double>& sparseness = layout().sparseness();
  for (int k = 0; k < kTerms; ++k) {
    const Vector z = among.values.col(k) - of.centers[k] * among.values.col(0);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j <= i; ++j) {
        const int a = among.sites[i];
        const int b = among.sites[j];
        result(j, i) = result(i, j) +=
            z[i] * z[j] * fieldCovariance(of, k, layout().point(a), sparseness[a], layout().point(b), sparseness[b]);
      }
    }
  }
  for (int first = 0, count = 0; first < n; first += count) {
    count = static_cast<int>(std::count(among.sites.begin(), among.sites.end(), among.sites[first]));
    addSlopeNoise(of, among.values.block(first, 0, count, kTerms), result.block(first, first, count, count));
  }
  return result;
}

Matrix FieldCase::precision(const Covariance& of) const {
  const Matrix whole = sigma(of, rows);
  return std::exp(logDeterminantOf(whole) / countOf(rows.sites)) * inverseOf(whole);
}

Matrix FieldCase::weightedInverse(const Covariance& of, const std::vector<int>& order, const Vector& weights) const {
  const WeightedRows reduced = reducedRows();
  const Matrix among = sigma(of, reduced);
  Matrix w = Matrix::Zero(among.rows(), among.rows());
  std::vector<int> earlier;
  for (const int row : order) {
    const int last = countOf(earlier);
    earlier.push_back(row);
    const Matrix inverse = inverseOf(among(earlier, earlier));
    for (int j = 0; j <= last; ++j) w(row, earlier[j]) = inverse(last, j) / std::sqrt(inverse(last, last));
  }
  // The reduced rows are a rotation of the observed ones, which the two designs give away.
  const Matrix from = bySite(rows, problem().sites());
  const Matrix to = bySite(reduced, problem().sites());
  const Matrix whitener = times(w, times(inverseOf(crossProduct(to, to)), crossProduct(to, from)));
  const Matrix surplus = (weights.array() - 1).matrix().asDiagonal();
  return inverseOf(sigma(of, rows)) + sandwich(whitener, surplus, whitener);
}

Matrix FieldCase::precision(const Trial& trial) const {
  const Errors errors = trial.errors();
  if (!errors.tails) return precision(errors.covariance);
  return std::exp(logDeterminantOf(sigma(errors.covariance, rows)) / countOf(rows.sites)) *
         weightedInverse(errors.covariance, errors.whitening->conditioning()->order(), errors.tails->weights);
}

Partition FieldCase::randomCells(int cells, Draws& draws) const {
  Partition partition;
  for (int k = 0; k < kTerms; ++k) {
    std::vector<int> seeds(cells);
    const int stride = problem().sites() / cells;
    for (int i = 0; i < cells; ++i) seeds[i] = i * stride + draws.below(stride);
    partition.push_back(study->graph->cellsAround(seeds));
  }
  return partition;
}

std::shared_ptr<const Tails> FieldCase::randomTails(Draws& draws) const {
  Vector logs(problem().rowCount());
  for (double& value : logs) value = 1.5 * draws.centred();
  return std::make_shared<const Tails>(Tails{(logs.array() - logs.mean()).exp(), 1.7});
}

Trial FieldCase::trial(Partition partition, std::shared_ptr<const Tails> tails) const {
  return {study, std::move(partition), startingRidge, Errors::of(*study, covariance, {}, std::move(tails))};
}

double FieldCase::cutWeight(const Partition& partition) const {
  double total = 0;
  for (const Labels& labels : partition) {
    for (int site = 0; site < problem().sites(); ++site) {
      study->graph->forEachNeighbor(
          site, [&](int other, double weight) { total += other < site && labels[other] != labels[site] ? weight : 0; });
    }
  }
  return total;
}

double FieldCase::cutPrice(const Partition& partition) const {
  const std::vector<int>& pairs = study->graph->pairs();
  const Vector& prices = *study->partitions.edgePrices;
  double total = 0;
  for (const Labels& labels : partition) {
    for (int e = 0; e < prices.size(); ++e) total += labels[pairs[2 * e]] != labels[pairs[2 * e + 1]] ? prices[e] : 0;
  }
  return total;
}

Matrix FieldCase::means(const Matrix& beta) const {
  Matrix result(countOf(rows.sites), 1);
  for (int i = 0; i < countOf(rows.sites); ++i)
    result(i) = rows.values(i, 0) * beta(0, rows.sites[i]) + rows.values(i, 1) * beta(1, rows.sites[i]);
  return result;
}

// The score leaves out the covariance's prior.
DenseFit FieldCase::fit(const Partition& partition, const Ridge& ridge, const Matrix& q) const {
  const int n = countOf(rows.sites);
  const PartitionPrior& prior = study->partitions;
  DenseFit result{};
  result.labels = std::max(labelCount(partition[0]), labelCount(partition[1]));
  const Matrix design = disc.data.design(partition, result.labels);
  result.x.resize(n, design.cols());
  for (int i = 0; i < n; ++i) result.x.row(i) = rows.values(i, 0) * design.row(observed_[i]);

  const Matrix qx = times(q, result.x);
  const Matrix gram = crossProduct(result.x, qx);
  result.score = cutPrice(partition);
  for (int cluster = 0; cluster < kTerms * result.labels; ++cluster) {
    const int k = cluster % kTerms;
    double mass = 0;
    for (int site = 0; site < countOf(mass_); ++site) mass += partition[k][site] == cluster / kTerms ? mass_[site] : 0;
    if (mass > 0) result.score += prior.placeCost * std::log(n / mass);
  }
  const auto [spread, penalty] = disc.data.unknowns(partition, result.labels, ridge, n);
  result.score -= penalty.head(penalty.size() - problem().globals()).array().log().sum();
  Matrix normal = sandwich(spread, gram, spread);
  normal.diagonal() += penalty;
  const Matrix inverse = inverseOf(normal);
  const Matrix y = rows.values.rightCols(1);
  const Vector unknowns = times(inverse, crossProduct(spread, crossProduct(qx, y)));
  result.inverse = sandwich(spread.transpose(), inverse, spread.transpose());
  result.solution = times(spread, unknowns);
  result.residuals = y - times(result.x, result.solution);
  result.squares = sandwich(result.residuals, q, result.residuals)(0) + penalty.dot(unknowns.cwiseAbs2());
  result.df = result.inverse.cwiseProduct(gram).sum();
  result.score += n * std::log(result.squares / n) + logDeterminantOf(normal);
  return result;
}

}  // namespace scvc::checks
