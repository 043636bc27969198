#include "refine/trial.h"

namespace scvc {
namespace {

Partition connected(Partition partition, const Rules& rules) {
  for (Labels& labels : partition) rules.graph.connect(labels, rules.leastMass);
  return partition;
}

}  // namespace

Trial::Trial(std::shared_ptr<const Problem> problem, const Rules& rules, Partition partition, Ridge ridge)
    : rules_(&rules),
      equations_(problem, std::make_shared<const Whitening>(*problem), connected(std::move(partition), rules),
                 rules.context),
      ridge_(std::move(ridge)) {
  refit();
}

bool Trial::assign(Partition partition) {
  for (int k = 0; k < problem().terms(); ++k) {
    rules_->context.checkpoint();
    if (partition[k] != this->partition()[k]) rules_->graph.connect(partition[k], rules_->leastMass);
  }
  if (partition == this->partition()) return false;
  equations_.assign(partition, rules_->context);
  refit();
  return true;
}

void Trial::refit() {
  borders_.clear();
  std::vector<ClusterPair> links;
  score_ = 0;
  for (int k = 0; k < problem().terms(); ++k) {
    for (const auto& [labels, weight] : rules_->graph.borders(partition()[k])) {
      links.emplace_back(equations_.clusterOf(k, labels.first), equations_.clusterOf(k, labels.second));
      borders_[links.back()] = weight;
      score_ += rules_->borderCost * weight;
    }
  }
  clusters_.assign(problem().terms(), 0);
  for (const auto& [key, block] : equations_.blocks()) {
    if (key.first != key.second) continue;
    ++clusters_[equations_.termOf(key.first)];
    score_ += clusterCost(block.mass);
  }
  fit_ = std::make_shared<Refit>(equations_, ridge_, rules_->context, links);
  posterior_ = std::make_shared<const Posterior>(fit_, rules_->context);
  squares_ = surfaces().rss + fit_->penalty() + rules_->leastSquares;
  score_ += problem().observations() * std::log(variance()) + fit_->logDeterminantRatio();
  const double size = problem().basisSize();
  work_ += fit_->system().work() + countOf(equations_.blocks()) * size * size * size +
           20 * size * problem().terms() * problem().sites();
}

std::vector<bool> Trial::takeStirred() {
  const Matrix& beta = surfaces().beta;
  std::vector<bool> stirred(problem().sites(), true);
  if (settled_.size() == 0) {
    settled_ = beta;
    return stirred;
  }
  for (int site = 0; site < problem().sites(); ++site) {
    double shift = 0;
    for (int k = 0; k < problem().terms(); ++k)
      shift += std::pow(beta(k, site) - settled_(k, site), 2) * problem().meanSquare(k);
    stirred[site] = shift > 0.02 * variance();
    if (stirred[site]) settled_.col(site) = beta.col(site);
  }
  return stirred;
}

// There are n/m places to put a cluster of mass m, and one of them may fit by chance.
double Trial::clusterCost(double mass) const {
  return rules_->placeCost * std::log(problem().observations() / std::max(1.0, mass));
}

void Trial::reconsider() {
  settled_.resize(0, 0);
  refit();
}

Vector Trial::pulls(int term) const {
  const Problem& data = problem();
  Vector result = Vector::Zero(data.sites());
  for (int site = 0; site < data.sites(); ++site) {
    const auto rows = data.rows(site);
    for (Index r = 0; r < rows.cols(); ++r) {
      result[site] +=
          rows(term, r) * data.residual(rows.col(r).data(), surfaces().beta.col(site).data(), surfaces().gamma);
    }
  }
  return result;
}

void Trial::retune() {
  for (int k = 0; k < problem().terms(); ++k) {
    const double ratio = variance() * posterior_->penalisedDf(k) / std::max(fit_->roughness(k), 1e-300);
    // The update creeps, so each step overshoots a little.
    const double wanted = ridge_.smoothing[k] * std::pow(std::clamp(ratio, 0.03, 30.0), 1.3);
    ridge_.smoothing[k] = std::clamp(wanted, rules_->leastSmoothing[k], rules_->mostSmoothing[k]);
    ridge_.plane[k] = variance() / rules_->levelVariance[k];
  }
  refit();
}

}  // namespace scvc
