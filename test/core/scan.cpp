#include <numeric>

#include "algebra.h"
#include "check.h"
#include "field_case.h"
#include "score/price.h"
#include "search/window.h"

namespace scvc::checks {
namespace {

// The inverse of Σ + t c cᵀ, as t grows without bound.
Matrix withFreeConstant(const Matrix& sigma, const Vector& constant) {
  const Matrix inverse = inverseOf(sigma);
  const Matrix level = times(inverse, constant).transpose();
  return inverse - crossProduct(level, level) / sandwich(constant, inverse, constant)(0);
}

// A window's P. Each wild row's noise is added to Σ, which is then inverted afresh.
struct DenseWindow {
  DenseWindow(Matrix sigma, const Vector& constant, const Vector& r, const ScanSettings& settings)
      : precision(withFreeConstant(sigma, constant)) {
    const auto scale = [&] {
      return (sandwich(r, precision, r)(0) + settings.steadyRows) / (countOf(r) - 1 + settings.steadyRows);
    };
    const double wild = settings.wildSquare * scale();
    while (true) {
      const Vector variances = precision.diagonal().cwiseInverse();
      const Vector misses = times(precision, r).cwiseProduct(variances);
      Vector squares = misses.cwiseAbs2().cwiseQuotient(variances);
      for (const Index row : wildRows) squares[row] = 0;
      Index worst = 0;
      if (squares.maxCoeff(&worst) <= wild) break;
      wildRows.push_back(worst);
      sigma(worst, worst) += misses[worst] * misses[worst] / wild - variances[worst];
      precision = withFreeConstant(sigma, constant);
    }
    precision /= scale();
  }

  Matrix precision;
  std::vector<Index> wildRows;
};

// By site of the map: its side after one sweep of a chain, from the links that it cut. The middle is on side 0.
Labels sidesOf(const Window& window, const Matrix& share, int chain, const Neighborhood& graph, int middle) {
  Labels sides(graph.sites(), -1);
  sides[middle] = 0;
  for (int pass = 0; pass < graph.sites(); ++pass) {
    for (const Window::Link& link : window.links()) {
      for (const int end : {2 * link.edge, 2 * link.edge + 1}) {
        const int side = sides[graph.pairs()[end]];
        if (side >= 0) sides[graph.pairs()[end ^ 1]] = share(chain, link.place) > 0 ? 1 - side : side;
      }
    }
  }
  return sides;
}

// A cut's gain and its jump fix a = uᵀPu and b = uᵀPr, and many cuts fix P.
void expectDenseWindow(const FieldCase& example, bool anyWild) {
  constexpr int kMiddle = 5;
  const Problem& problem = example.problem();
  const Neighborhood& graph = *example.study->graph;
  const Trial trial = example.trial(example.study->borderless());
  std::vector<int> rows(problem.rowCount());
  std::iota(rows.begin(), rows.end(), 0);
  const auto distance = [&](int row) {
    return squaredDistance(example.layout().point(problem.siteOf(row)), example.layout().point(kMiddle));
  };
  std::stable_sort(rows.begin(), rows.end(), [&](int a, int b) { return distance(a) < distance(b); });
  const WeightedRows reduced = example.reducedRows();
  const Matrix x = reduced.values(rows, Eigen::all);
  const Vector r = trial.fit().residuals()(rows);
  Matrix sigma = example.sigma(trial.covariance(), reduced)(rows, rows);
  const DenseWindow dense(sigma, x.col(0), r, example.settings.scan);
  expect(anyWild ? dense.wildRows.size() > 1 : dense.wildRows.empty(), "wild rows only under a low bound");
  sigma.triangularView<Eigen::StrictlyUpper>().setConstant(NAN);
  const Window window(trial, rows, sigma);

  Random random(2);
  for (int round = 0; round < 40; ++round) {
    const int term = round % 2;
    const double center = 0.3 * term;
    const double prior = example.settings.scan.jumpVariance * example.study->surfaces.jumpVariance[term];
    Matrix thresholds = 20 * crossingThresholds(countOf(rows), 1, random);
    thresholds.topRows(kChains).setConstant(-HUGE_VAL);  // The middle stays put.
    const Window::Cuts cuts = window.cuts(term, center, thresholds);
    for (int chain = 0; chain < kChains; ++chain) {
      const Labels sides = sidesOf(window, cuts.share, chain, graph, kMiddle);
      Vector u = x.col(term) - center * x.col(0);
      for (int i = 0; i < countOf(rows); ++i) u[i] *= sides[problem.siteOf(rows[i])];
      const double a = sandwich(u, dense.precision, u)(0);
      const double b = sandwich(u, dense.precision, r)(0);
      expect(a > 0, "a cut with rows on each side");
      expectNear(cuts.gain[chain], b * b / (a + 1 / prior) - std::log(1 + prior * a), 1e-9, "a cut's gain");
      for (const Window::Link& link : window.links()) {
        const int step = sides[graph.pairs()[2 * link.edge + 1]] - sides[graph.pairs()[2 * link.edge]];
        expectNear(link.sign * cuts.jump(chain, link.place), step * b / (a + 1 / prior), 1e-9, "an edge's jump");
      }
    }
  }
}

// Nine sites in a triangulated square. A cut has a bit for each.
class TinyWindow {
 public:
  static constexpr int kSites = 9;

  explicit TinyWindow(Draws& draws) : b_(kSites) {
    Matrix root(kSites, kSites);
    for (double& value : root.reshaped()) value = draws.centred() / 2;
    a_ = crossProduct(root, root) + Matrix::Identity(kSites, kSites) / 2;  // No cut gains enough to trap a chain.
    for (double& value : b_) value = 1.5 * draws.centred();
    Matrix weights = Matrix::Zero(kSites, kSites);
    for (int i = 0; i < kSites; ++i) {
      for (const int j : {i + 1, i + 3, i + 4}) {
        if (j < kSites && j % 3 >= i % 3) weights(i, j) = weights(j, i) = (32 + draws.below(64)) / 64.0;
      }
      for (int j = kSites - 1; j >= 0; --j) {
        if (weights(i, j) == 0) continue;
        own_.push_back(i);
        other_.push_back(j);
        weights_.push_back(weights(i, j));
      }
      start_.push_back(links());
    }
  }

  int links() const { return countOf(other_); }
  CutProblem problem() const {
    return {kSites, a_.data(), b_.data(), kRidge, start_.data(), other_.data(), weights_.data(), kEdgeCost};
  }

  // The means of what a chain adds up: the squares explained, the information, each link's cut, and each one's jump.
  Vector enumerate(int start) const {
    Vector means = Vector::Zero(2 + 2 * links());
    double total = 0;
    for (const int cut : cutsReachedFrom(start)) {
      const Vector u = sidesIn(cut);
      const double information = sandwich(u, a_, u)(0) + kRidge;
      const double jump = b_.dot(u) / information;
      Vector values = Vector::Zero(means.size());
      values.head(2) << jump * jump * information, information;
      double energy = -values[0];
      for (int link = 0; link < links(); ++link) {
        const double step = other_[link] > own_[link] ? u[other_[link]] - u[own_[link]] : 0;
        energy += kEdgeCost * weights_[link] * std::abs(step);
        values[2 + link] = std::abs(step);
        values[2 + links() + link] = step * jump;
      }
      means += std::exp(-energy / 2) * values;
      total += std::exp(-energy / 2);
    }
    return means / total;
  }

  static Vector sidesIn(int cut) {
    Vector u(kSites);
    for (int i = 0; i < kSites; ++i) u[i] = (cut >> i) & 1;
    return u;
  }

 private:
  static constexpr double kRidge = 0.7;
  static constexpr double kEdgeCost = 0.8;

  // A site crosses only if it has a neighbour on each side, so a chain keeps to some of the 2ⁿ cuts.
  std::vector<int> cutsReachedFrom(int start) const {
    std::vector<int> cuts{start};
    for (std::size_t head = 0; head < cuts.size(); ++head) {
      for (int i = 0; i < kSites; ++i) {
        int around = 0;
        for (int link = start_[i]; link < start_[i + 1]; ++link) around |= 1 << other_[link];
        const int ones = cuts[head] & around;
        const int next = cuts[head] ^ (1 << i);
        if (ones != 0 && ones != around && std::count(cuts.begin(), cuts.end(), next) == 0) cuts.push_back(next);
      }
    }
    return cuts;
  }

  Matrix a_;
  Vector b_;
  std::vector<int> start_{0};
  std::vector<int> own_;  // by link, as are the next two
  std::vector<int> other_;
  std::vector<double> weights_;
};

// The variance of the difference between two sites' means, which their first rows hold.
double differenceVariance(const Problem& problem, const Matrix& sigma, int from, int to) {
  Vector contrast = Vector::Zero(sigma.rows());
  contrast[problem.firstRow(from)] = -1 / problem.rows(from)(0, 0);
  contrast[problem.firstRow(to)] = 1 / problem.rows(to)(0, 0);
  return sandwich(contrast, sigma, contrast)(0);
}

}  // namespace

void checkCovary() {
  constexpr int kSize = 7;
  constexpr int kCount = 11;  // which fills no whole number of vectors
  Draws draws(26);
  for (const auto& [recipe, fields] : {std::pair(kSingleRows, true), {kRepeatedRows, true}, {kRepeatedRows, false}}) {
    const FieldCase example(4, recipe, fields);
    const Matrix sigma = example.sigma(example.covariance, example.reducedRows());
    std::vector<int> rows(sigma.rows());
    std::iota(rows.begin(), rows.end(), 0);
    std::vector<std::vector<int>> sets;
    std::vector<int> members(kSize * kCount, Conditioning::kNone);
    for (int set = 0; set < kCount; ++set) {
      for (int i = 1; i < countOf(rows); ++i) std::swap(rows[i], rows[draws.below(i + 1)]);
      sets.emplace_back(rows.begin(), rows.begin() + kSize - set % 3);
      std::copy(sets[set].begin(), sets[set].end(), members.begin() + set * kSize);
    }
    const FieldRecords records(example.problem(), example.layout(), example.covariance, Context());
    Matrix actual = Matrix::Zero(kSize, kSize * (kCount + 1));
    kernels().covary(records.view(), {members.data(), kSize, kCount}, actual.data());
    for (int set = 0; set < kCount; ++set) {
      Matrix expected = sigma(sets[set], sets[set]);
      expected.triangularView<Eigen::StrictlyUpper>().setZero();
      expectNear(actual.block(0, set * kSize, expected.rows(), expected.rows()), expected, 1e-10, "a covariance");
    }
    expect(actual.rightCols(kSize).isZero(0), "nothing written past the last");
  }
}

void checkWindow() {
  for (const GridRecipe& recipe : {kSingleRows, kRepeatedRows}) {
    FieldCase example(4, recipe);
    example.settings.scan.wildSquare = 1000;
    expectDenseWindow(example, false);
    example.settings.scan.wildSquare = 1;
    expectDenseWindow(example, true);
  }
}

void checkCutChains() {
  constexpr int kSweeps = 50000;
  constexpr int kStarts[kChains] = {0007, 0111, 0013, 0660, 0077, 0444, 0733, 0400};  // a digit for each row
  Draws draws(27);
  Random random(3);
  const Matrix thresholds = crossingThresholds(TinyWindow::kSites, kSweeps, random);
  for (int round = 0; round < 2; ++round) {
    const TinyWindow window(draws);
    Matrix sides(kChains, TinyWindow::kSites);
    Matrix exact(kChains, 2 + 2 * window.links());
    for (int chain = 0; chain < kChains; ++chain) {
      sides.row(chain) = TinyWindow::sidesIn(kStarts[chain]);
      exact.row(chain) = window.enumerate(kStarts[chain]);
    }
    const auto shares = exact.row(0).segment(2, window.links()).array();
    expect((shares > 0.1 && shares < 0.9).count() >= 12, "edges that are in doubt");
    Matrix sums = Matrix::Zero(kChains, exact.cols());
    kernels().sweepCuts(window.problem(),
                        {kSweeps, static_cast<int>(thresholds.rows()), thresholds.data(), sides.data(), &sums(0, 0),
                         &sums(0, 1), &sums(0, 2), &sums(0, 2 + window.links())});
    const auto expectMeans = [&](int first, int count, const std::string& what) {
      const Matrix actual = sums.middleCols(first, count) / kSweeps;
      const Matrix expected = exact.middleCols(first, count);
      expectNear(actual, expected, 0.025, what + ", in each chain");
      expectNear(actual.colwise().mean(), expected.colwise().mean(), 0.012, what + ", over all chains");
    };
    expectMeans(0, 1, "the squares explained");
    expectMeans(1, 1, "the information");
    expectMeans(2, window.links(), "the share of the sweeps that cut an edge");
    expectMeans(2 + window.links(), window.links(), "an edge's mean jump");
  }
}

void checkEdgePrices() {
  for (const GridRecipe& recipe : {kSingleRows, kRepeatedRows}) {
    const FieldCase example(5, recipe);
    const Problem& problem = example.problem();
    const Neighborhood& graph = *example.study->graph;
    Covariance field = example.covariance;
    field.siteVariance = field.noise = field.noiseSlopes[0] = 1e-14;
    Covariance noise = example.covariance;
    for (FieldComponent& component : noise.components) component.variance = 0;
    const Matrix whole = example.sigma(example.covariance, example.reducedRows());
    const Matrix ofNoise = example.sigma(noise, example.reducedRows());

    const Vector underNoise = *edgePrices(*example.study, example.study->withoutFields());
    const Vector underField = *edgePrices(*example.study, field);
    const Vector underBoth = *edgePrices(*example.study, example.covariance);
    for (int e = 0; e < graph.edges(); ++e) {
      const double noisePrice = example.settings.noiseEdgeCost * graph.weight(e);
      const double fieldPrice = example.settings.fieldEdgeCost * graph.evenWeight(e);
      expectNear(underNoise[e], noisePrice, 1e-9, "the price under noise alone");
      const int from = graph.pairs()[2 * e];
      const int to = graph.pairs()[2 * e + 1];
      if (problem.mass(from) == 0 || problem.mass(to) == 0) {
        expect((underBoth[e] - noisePrice) * (underBoth[e] - fieldPrice) < 1e-9,
               "a price between the two, without rows");
        continue;
      }
      expectNear(underField[e], fieldPrice, 1e-6, "the price under fields alone");
      const double share =
          std::sqrt(1 - differenceVariance(problem, ofNoise, from, to) / differenceVariance(problem, whole, from, to));
      expectNear(underBoth[e], (1 - share) * noisePrice + share * fieldPrice, 1e-9, "the price under both");
      expectNear(edgePrice(*example.study, example.study->withoutFields(), e),
                 (noisePrice + example.settings.noiseEdgeCost * graph.evenWeight(e)) / 2, 1e-9,
                 "the price of a fit without fields");
    }
  }
}

}  // namespace scvc::checks
