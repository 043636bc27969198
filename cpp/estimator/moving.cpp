#include "estimator/moving.h"

#include "estimator/finish.h"
#include "estimator/held_effects.h"
#include "kriging/periods.h"
#include "search/scan.h"

namespace scvc {
namespace {

constexpr double kWindowShare = 0.47;  // Each time has a scan, so each must be cheap. The windows still overlap.
constexpr int kLastingNeighbors = 30;  // from which a site's lasting coefficients are kriged
// Ranges of 3 to 1. Without borders, the fields stretch along a straight one until they can pass for it.
constexpr double kMostStretch = 1.1;
// A pair's odds stay as the scan gave them if its sites differ by so many times the usual difference beside it. That
// is never taken for less than a share of the map's.
constexpr double kEvenContrast = 2;
constexpr double kCalmShare = 0.3;
// The scan picks the pairs that noise has favoured, by about so many times the median of what a period adds.
constexpr double kLuckyMedians = 1.2;
// Beyond that luck, a period adds nothing to a lasting border's jump, and up to a half to one that appears half-way.
// Between these shares, a border goes from lasting to timed.
constexpr std::array<double, 2> kPassingShares{0.05, 0.2};
// A pair's odds also go by the density of the squared chances around it, since a border is a line, and chance has many
// times at which to favour a few pairs. They stay at this density. A long line of sure pairs has about 0.7.
constexpr double kEvenDensity = 0.25;
constexpr double kDensityPower = 1.5;
// A timed border leaves a trace in the mean over all times. So lasting segments give way as the timed ones come to
// explain these shares of their jumps. They are low, since one time's segments are far less sure.
constexpr std::array<double, 2> kExplainedShares{0.05, 0.15};

Eigen::ArrayXd rampOf(const Eigen::ArrayXd& values, const std::array<double, 2>& ends) {
  return ((values - ends[0]) / (ends[1] - ends[0])).max(0).min(1);
}

// p × sites.
Matrix lastingCoefficients(Trial pooled, const Partition& partition) {
  pooled.assign(partition);
  const Study& study = pooled.study();
  const Kriging kriging(study.problem, study.layout, {krigedAlone(pooled)}, kLastingNeighbors, study.context);
  return kriging.atVisits(study.context).beta;
}

Observations rowsOf(const Problem& problem, const Period& period) {
  const Observations& all = problem.observed();
  Observations rows{all.terms, all.globals, {}, {}, {}};
  int last = -1;
  for (const int visit : period.visits) {
    const auto [site, first, firstRow, time] = problem.visit(visit);
    const int end = problem.visit(visit + 1).firstObserved;
    if (std::exchange(last, site) != site) rows.rowStart.push_back(countOf(rows.weights));
    rows.values.insert(rows.values.end(), all.row(first).data(), all.row(end - 1).data() + all.width());
    rows.weights.insert(rows.weights.end(), all.weights.begin() + first, all.weights.begin() + end);
  }
  rows.rowStart.push_back(countOf(rows.weights));
  return rows;
}

// By site: the nearest of the chosen ones. Counting the graph's steps would join sites that are not neighbours.
Labels cellsOf(const Layout& layout, const std::vector<int>& chosen, const Context& context) {
  Labels cells(layout.sites(), -1);
  for (int cell = 0; cell < countOf(chosen); ++cell) cells[chosen[cell]] = cell;
  const Labels own = cells;
  const SiteSearch search(layout, {}, chosen);
  std::vector<SiteSearch::Scratch> scratch(context.threads());
  context.parallelRanges(layout.sites(), 512, [&](int begin, int end, int slot) {
    for (int site = begin; site < end; ++site) {
      if (own[site] >= 0) continue;
      search.find(layout.point(site), site, INT_MAX - 1, 1, scratch[slot]);
      cells[site] = scratch[slot].sites.empty() ? 0 : own[scratch[slot].sites[0]];  // A barrier may hide them all.
    }
  });
  return cells;
}

// A fit of one period's rows. At one time, the changing fields are like the lasting ones.
Trial trialOf(const Period& period, const Problem& held, const Study& pooled, const Labels& cells,
              Covariance covariance) {
  Study study = countOf(period.sites) == held.sites() ? pooled : pooled.at(period.sites, cells);
  study.problem = std::make_shared<const Problem>(study.problem->reweighted(rowsOf(held, period), study.context));
  study.fields.reset();
  for (FieldComponent& component : covariance.components) component.duration = 0;
  const double stretch = std::hypot(covariance.stretch[0], covariance.stretch[1]);
  for (double& part : covariance.stretch) part *= kMostStretch / std::max(stretch, kMostStretch);
  const SharedStudy shared = share(std::move(study));
  return trialUnder(shared, shared->borderless(), covariance);
}

Eigen::Array2Xd atEnds(const Neighborhood& graph, const Eigen::ArrayXd& bySite) {
  return bySite(graph.pairs()).reshaped(2, graph.edges());
}

// By edge of a period's graph: how one term differs from its first site to its second, by the period's rows alone. The
// intercept is at the covariates' centres.
struct Departures {
  Eigen::ArrayXd whole;
  Eigen::ArrayXd added;  // the part that is not in the lasting coefficients
  Eigen::ArrayXd weights;

  Departures(const Trial& trial, const Matrix& lasting, int term, const Vector& centers) {
    const Problem& problem = trial.problem();
    const Vector residuals = problem.residuals(lasting, trial.surfaces().gamma);
    Eigen::ArrayXd pulls = Eigen::ArrayXd::Zero(problem.sites());
    Eigen::ArrayXd squares = pulls + 1e-100;
    for (int r = 0; r < problem.rowCount(); ++r) {
      const double z = problem.row(r)[term] - centers[term] * problem.row(r)[0];
      pulls[problem.siteOf(r)] += z * residuals[r];
      squares[problem.siteOf(r)] += z * z;
    }
    const Neighborhood& graph = *trial.study().graph;
    const auto across = [&](const Eigen::ArrayXd& bySite) -> Eigen::ArrayXd {
      const Eigen::Array2Xd both = atEnds(graph, bySite);
      return both.row(1) - both.row(0);
    };
    Vector own = lasting.row(term);
    if (term == 0) own += lasting.transpose().lazyProduct(centers);
    added = across(pulls / squares);
    whole = added + across(own);
    weights = atEnds(graph, squares.inverse()).colwise().sum().inverse();
  }
};

// By edge. A window has one scale, so it cannot tell the foot of a steep slope from its middle. But a border's pair
// differs by much more than the pairs on at least one of its sides.
Vector contrastsOf(const Neighborhood& graph, const Departures& departures) {
  const std::vector<int>& pairs = graph.pairs();
  const Vector sizes = departures.whole.abs() * departures.weights.sqrt();
  const double least = kCalmShare * std::sqrt(sizes.squaredNorm() / std::max(1, graph.edges())) + 1e-100;
  Vector beside = Vector::Constant(graph.edges(), HUGE_VAL);
  for (std::size_t end = 0; end < pairs.size(); ++end) {
    const int e = static_cast<int>(end / 2);
    std::vector<double> others;  // negated, for the lower of two middle ones
    graph.forEachEdge(pairs[end], [&](int, int other) {
      if (other != e) others.push_back(-sizes[other]);
    });
    if (!others.empty()) beside[e] = std::min(beside[e], -median(std::move(others)));
  }
  return sizes.array() / (beside.array() + least);
}

// The mean around each site, or 0 far from any row.
Eigen::ArrayXd smoothed(const Study& study, const Vector& bySite) {
  Vector byRow(study.problem->rowCount());
  for (int r = 0; r < countOf(byRow); ++r) byRow[r] = bySite[study.problem->siteOf(r)];
  return study.meanAround(byRow).unaryExpr([](double mean) { return std::isnan(mean) ? 0 : mean; });
}

// By site: the sum of some values over its edges, averaged over the sites around it.
Eigen::ArrayXd densityOf(const Study& study, const Eigen::ArrayXd& byEdge) {
  Vector bySite = Vector::Zero(study.problem->sites());
  for (int end = 0; end < 2 * study.graph->edges(); ++end) bySite[study.graph->pairs()[end]] += byEdge[end / 2];
  return smoothed(study, bySite);
}

Eigen::ArrayXd withOdds(const Eigen::ArrayXd& chances, const Eigen::ArrayXd& factors) {
  return chances * factors / (chances * factors + 1 - chances).max(1e-100);
}

// By edge: the mean of its two sites' values.
Eigen::ArrayXd atEdges(const Neighborhood& graph, const Eigen::ArrayXd& bySite) {
  return atEnds(graph, bySite).colwise().mean();
}

// What the periods' scans say of one term.
class Sightings {
 public:
  explicit Sightings(int sites) : added_(Eigen::ArrayXd::Zero(sites)), whole_(added_), explained_(added_) {}

  // `cells` gives each site the nearest of the period's.
  void add(const Period& period, const Labels& cells, const Study& study, Eigen::ArrayXd chances,
           const Eigen::ArrayXd& scanned, const Departures& departures) {
    const Neighborhood& graph = *study.graph;
    const auto around = [&](const Eigen::ArrayXd& byEdge) { return densityOf(study, chances.square() * byEdge); };
    const Eigen::ArrayXd& weights = departures.weights;
    const Eigen::ArrayXd line = atEdges(graph, around(Eigen::ArrayXd::Ones(graph.edges())));
    chances = withOdds(chances, (line / kEvenDensity).pow(kDensityPower));

    const Eigen::ArrayXd sizes = departures.added.abs() * weights.sqrt();
    const double luck = kLuckyMedians * median({sizes.begin(), sizes.end()});
    added_ += around(weights * scanned * departures.added - luck * weights.sqrt() * scanned.abs())(cells);
    whole_ += around(weights * scanned * departures.whole)(cells);

    // The scan's jumps are shrunk, by a half under strong fields. The mean of the pairs' own, along the border, is not.
    const Eigen::ArrayXd along = around(weights * scanned.sign() * departures.whole) / around(weights).max(1e-200);
    const Eigen::ArrayXd jumps = scanned.sign() * scanned.abs().max(atEdges(graph, along));
    explained_ += around(jumps.abs())(cells);
    ++periods_;
    for (int e = 0; e < graph.edges(); ++e)
      seen_.add(period.sites[graph.pairs()[2 * e]], period.sites[graph.pairs()[2 * e + 1]], chances[e], jumps[e],
                period.level);
  }

  Segments with(const Segments& lasting, const Study& pooled) const {
    Vector bySite = Vector::Zero(added_.size());
    for (int e = 0; e < countOf(lasting.from); ++e) {
      for (const int site : {lasting.from[e], lasting.to[e]})
        bySite[site] += std::pow(lasting.support[e], 2) * std::abs(lasting.jump[e]);
    }
    const Eigen::ArrayXd timed = rampOf(added_ / whole_.max(1e-200), kPassingShares);
    const Eigen::ArrayXd kept =
        1 - timed * rampOf(explained_ / (periods_ * smoothed(pooled, bySite)).max(1e-200), kExplainedShares);
    Segments all;
    for (const auto& [part, shares] : {std::tie(lasting, kept), std::tie(seen_, timed)}) {
      for (int e = 0; e < countOf(part.from); ++e) {
        const double share = std::min(shares[part.from[e]], shares[part.to[e]]);
        all.add(part.from[e], part.to[e], share * part.support[e], part.jump[e], part.level[e]);
      }
    }
    return all;
  }

 private:
  Segments seen_;
  // By site, over the segments around it: the part of their jumps that their periods add, and the whole.
  Eigen::ArrayXd added_;
  Eigen::ArrayXd whole_;
  Eigen::ArrayXd explained_;  // the density of those jumps
  int periods_ = 0;
};

}  // namespace

void addTimedSegments(std::vector<Segments>& segments, const Trial& timed, const Trial& pooled,
                      const Partition& partition) {
  const std::vector<Period> periods = periodsOf(timed.problem());
  if (periods.size() < 2) return;
  const Study& study = pooled.study();
  const Matrix lasting = lastingCoefficients(pooled, partition);
  const Vector centers = study.problem->centers();
  const auto held = heldStudy(timed, false).problem;
  std::vector<Sightings> sightings(segments.size(), Sightings(study.problem->sites()));
  for (const Period& period : periods) {
    const Labels cells = cellsOf(*study.layout, period.sites, study.context);
    failureOf([&] {
      const Trial trial = trialOf(period, *held, study, cells, weakenedFields(timed));
      const Evidence evidence = scan(trial, kWindowShare);
      const Matrix beta = lasting(Eigen::all, period.sites);
      for (int k = 0; k < countOf(segments); ++k) {
        const Departures departures(trial, beta, k, centers);
        // A pair whose covariate is near its centre shows no jump in a slope, so there a low contrast says nothing.
        const Eigen::ArrayXd contrasts =
            (contrastsOf(*trial.study().graph, departures).array() / kEvenContrast).max(k > 0 ? 1 : 0);
        sightings[k].add(period, cells, trial.study(), withOdds(evidence.chance.row(k), contrasts.square()),
                         evidence.jump.row(k), departures);
      }
    });
  }
  for (int k = 0; k < countOf(segments); ++k) segments[k] = sightings[k].with(segments[k], study);
}

}  // namespace scvc
