#include "search/scan.h"

#include "fields/neighbors.h"
#include "search/window.h"

namespace scvc {
namespace {

constexpr int kWindowsInTask = 8;  // which fill the widest vector
constexpr int kTasksInRound = 128;

// What some windows say of their edges. Each has a weight, and by term that times its chance, and times its jump.
struct Testimony {
  std::vector<int> edges;
  std::vector<double> values;
};

class Scanner {
 public:
  explicit Scanner(const Trial& trial)
      : trial_(trial),
        problem_(trial.problem()),
        layout_(*trial.study().layout),
        settings_(trial.study().settings.scan),
        search_(layout_, {}, occupiedSites(problem_), false, trial.study().context),
        records_(problem_, layout_, trial.covariance(), trial.study().context),
        size_(neighborCount(problem_, settings_.windowRows)),
        centers_(problem_.centers()) {
    Random random;  // the same draws in every window
    thresholds_ = crossingThresholds(size_, trial.study().settings.sweeps, random);
  }

  Testimony around(const int* sites, int count, SiteSearch::Scratch& scratch) const {
    std::vector<int> members(size_ * count);
    for (int i = 0; i < count; ++i) {
      search_.find(layout_.point(sites[i]), sites[i], INT_MAX - 1, size_, scratch);
      takeRows(problem_, scratch.sites, size_, &members[i * size_]);
    }
    Matrix covariances(size_, size_ * count);
    kernels().covary(records_.view(), {members.data(), size_, count}, covariances.data());
    Testimony testimony;
    for (int i = 0; i < count; ++i) {
      const auto first = members.begin() + i * size_;
      const std::vector<int> rows(first, std::find(first, first + size_, Conditioning::kNone));
      const auto covariance = covariances.block(0, i * size_, countOf(rows), countOf(rows));
      failureOf([&] { hear(Window(trial_, rows, covariance), testimony); });
    }
    return testimony;
  }

 private:
  // The terms and the chains compete with each other, and with there being no jump at all.
  void hear(const Window& window, Testimony& testimony) const {
    const int p = problem_.terms();
    std::vector<Window::Cuts> cuts;
    Eigen::ArrayXXd logOdds(kChains, p);
    for (int k = 0; k < p; ++k) {
      cuts.push_back(window.cuts(k, centers_[k], thresholds_));
      logOdds.col(k) = (cuts[k].gain.array() - settings_.evenGain) / settings_.gainScale +
                       std::log((k > 0 ? settings_.slopeOdds : 1) / kChains);
    }
    if (!logOdds.allFinite()) throw singularSystem();
    const double most = std::max(0.0, logOdds.maxCoeff());
    Matrix chances = (logOdds - most).exp();
    chances /= chances.sum() + std::exp(-most);
    for (const auto& [edge, place, sign, weight] : window.links()) {
      testimony.edges.push_back(edge);
      testimony.values.push_back(weight);
      for (int k = 0; k < p; ++k) testimony.values.push_back(weight * chances.col(k).dot(cuts[k].share.col(place)));
      for (int k = 0; k < p; ++k)
        testimony.values.push_back(sign * weight * chances.col(k).dot(cuts[k].jump.col(place)));
    }
  }

  const Trial& trial_;
  const Problem& problem_;
  const Layout& layout_;
  const ScanSettings& settings_;
  SiteSearch search_;
  FieldRecords records_;
  int size_;
  Vector centers_;
  Matrix thresholds_;
};

}  // namespace

// Testimony is added in the windows' order, so that the rounding does not depend on the threads.
Evidence scan(const Trial& trial, double share) {
  const Study& study = trial.study();
  const int p = trial.problem().terms();
  const Scanner scanner(trial);
  // A large map has only as many windows as its coarser level. They still overlap, and it is scanned there too.
  const int sites = countOf(occupiedSites(trial.problem()));
  const int scanned = std::min(static_cast<int>(share * sites), std::max(sites / 4, study.settings.mostSearchSites));
  const std::vector<int> centers =
      evenVisits(trial.problem(), *study.layout, 1 + scanned / study.settings.scan.sitesPerWindow);
  std::vector<SiteSearch::Scratch> scratch(study.context.threads());
  Matrix sums = Matrix::Zero(1 + 2 * p, study.graph->edges());
  for (int first = 0; first < countOf(centers); first += kTasksInRound * kWindowsInTask) {
    std::vector<Testimony> round(kTasksInRound);
    const int count = std::min(kTasksInRound * kWindowsInTask, countOf(centers) - first);
    study.context.parallelRanges(count, kWindowsInTask, [&](int begin, int end, int slot) {
      round[begin / kWindowsInTask] = scanner.around(&centers[first + begin], end - begin, scratch[slot]);
    });
    for (const auto& [edges, values] : round) {
      for (int i = 0; i < countOf(edges); ++i) sums.col(edges[i]) += Vector::Map(&values[i * sums.rows()], sums.rows());
    }
  }
  const auto chances = sums.middleRows(1, p).array();
  return {chances.rowwise() / sums.row(0).array().max(1e-300), sums.bottomRows(p).array() / chances.max(1e-300)};
}

}  // namespace scvc
