#include "score/trial.h"

#include "fields/neighbors.h"
#include "score/price.h"

namespace scvc {
namespace {

Partition connected(Partition partition, const Study& study) {
  study.context.parallelFor(countOf(partition), [&](int k, int) {
    study.graph->connect(partition[k], *study.problem, study.partitions.leastMass);
  });
  return partition;
}

}  // namespace

Errors Errors::independent(const Study& study) {
  return {{{}, std::vector<double>(study.problem->terms())}, std::make_shared<const Whitening>(*study.problem)};
}

Errors Errors::of(const Study& study, Covariance covariance, std::shared_ptr<const Conditioning> conditioning,
                  std::shared_ptr<const Tails> tails) {
  if (covariance.independent()) {
    Errors errors = independent(study);
    if (tails)
      errors.whitening = std::make_shared<const Whitening>(*errors.whitening, tails->weights, 1, study.context);
    errors.tails = std::move(tails);
    return errors;
  }
  if (!conditioning)
    conditioning =
        conditionOnNearest(*study.problem, *study.layout, covariance, study.settings.neighbors, study.context);
  auto whitening = whiten(*study.problem, *study.layout, covariance, std::move(conditioning), study.context,
                          tails ? &tails->weights : nullptr);
  return {std::move(covariance), std::move(whitening), std::move(tails)};
}

Covariance weakenedFields(const Trial& borderless) {
  Covariance weakened = borderless.covariance();
  for (FieldComponent& component : weakened.components) component.variance *= borderless.study().settings.fieldsShare;
  return weakened;
}

Trial trialUnder(const SharedStudy& study, Partition partition, const Covariance& covariance,
                 std::shared_ptr<const Conditioning> conditioning, std::shared_ptr<const Tails> tails) {
  Errors errors = Errors::of(*study, covariance, std::move(conditioning), std::move(tails));
  const double variance = covariance.independent() ? covariance.noise : errors.whitening->scale();
  Ridge ridge{study->surfaces.smoothing, {}, {}, kNegligibleRidge};
  const auto usual = [&](int block) { return study->blocks.usual(*study->problem, block, variance); };
  for (int k = 0; k < study->problem->terms(); ++k) {
    ridge.level.push_back(variance / study->surfaces.levelVariance[k]);
    ridge.departures.push_back({variance / study->surfaces.jumpVariance[k],
                                usual(Ridge::blockOf(k, Ridge::kDepartingTilt)),
                                usual(Ridge::blockOf(k, Ridge::kDepartingBend))});
  }
  ridge.tilt = ridge.level;
  for (int b = 0; b < study->problem->observed().effects.blocks(); ++b)
    ridge.effects.push_back(usual(ridge.effectBlock(b)));
  return {study, std::move(partition), std::move(ridge), std::move(errors)};
}

void conform(Ridge& ridge, const Study& study, double variance) {
  const SurfacePrior& prior = study.surfaces;
  for (int k = 0; k < study.problem->terms(); ++k) {
    ridge.level[k] = variance / prior.levelVariance[k];
    ridge.departures[k].level = variance / prior.jumpVariance[k];
    ridge.smoothing[k] = std::clamp(ridge.smoothing[k], prior.leastSmoothing[k], prior.mostSmoothing[k]);
  }
}

void rescale(Ridge& ridge, const Study& study, double variance, double before) {
  for (int b = 0; b < ridge.blocks(); ++b) ridge.of(b) *= variance / before;
  conform(ridge, study, variance);
}

Trial carriedTo(const SharedStudy& study, const Trial& trial, Covariance covariance, Ridge ridge) {
  // Rounding in new weights may change how many rows a site is reduced to.
  const bool sameRows = study->problem->rowStarts() == trial.problem().rowStarts();
  Errors errors = Errors::of(*study, std::move(covariance), sameRows ? trial.whitening().conditioning() : nullptr);
  rescale(ridge, *study, errors.covariance.independent() ? trial.variance() : errors.whitening->scale(),
          trial.variance());
  return {study, trial.partition(), std::move(ridge), std::move(errors)};
}

Trial::Trial(SharedStudy study, Partition partition, Ridge ridge, Errors errors)
    : study_(std::move(study)),
      equations_(study_->problem, std::move(errors.whitening), connected(std::move(partition), *study_),
                 study_->context),
      ridge_(std::move(ridge)),
      covariance_(std::move(errors.covariance)),
      tails_(std::move(errors.tails)) {
  for (const Labels& labels : this->partition()) cutEdges_.push_back(study_->graph->cutEdges(labels));
  measureBorders();
  refit();
}

bool Trial::assign(Partition partition) {
  study_->context.parallelFor(problem().terms(), [&](int k, int) {
    if (partition[k] != this->partition()[k])
      study_->graph->connect(partition[k], problem(), study_->partitions.leastMass);
  });
  return assignConnected(partition);
}

bool Trial::assignConnected(const Partition& partition) {
  if (partition == this->partition()) return false;
  for (int k = 0; k < problem().terms(); ++k) {
    if (partition[k] != this->partition()[k]) cutEdges_[k] = study_->graph->cutEdges(partition[k]);
  }
  equations_.assign(partition, study_->context);
  measureBorders();
  refit();
  return true;
}

void Trial::setRidge(Ridge ridge) {
  ridge_ = std::move(ridge);
  refit();
}

void Trial::setErrors(Errors errors) {
  if (!errors.covariance.independent()) rescale(ridge_, *study_, errors.whitening->scale(), variance());
  covariance_ = std::move(errors.covariance);
  tails_ = std::move(errors.tails);
  equations_ = NormalEquations(study_->problem, std::move(errors.whitening), partition(), study_->context);
  measureBorders();
  refit();
}

void Trial::setStudy(SharedStudy study, Ridge ridge) {
  study_ = std::move(study);
  ridge_ = std::move(ridge);
  measureBorders();
  refit();
}

Errors Trial::errorsWith(std::shared_ptr<const Tails> tails) const {
  const Vector ratios = tails_ ? tails->weights.cwiseQuotient(tails_->weights) : tails->weights;
  const bool independent = covariance_.independent();
  return {independent ? covariance_ : covariance(),
          std::make_shared<const Whitening>(whitening(), ratios, independent ? 1 : variance(), study_->context),
          std::move(tails)};
}

void Trial::measureBorders() {
  borders_.clear();
  borderPrice_ = borderWeight_ = 0;
  for (int k = 0; k < problem().terms(); ++k) {
    const auto clusterAt = [&](int end) {
      return equations_.clusterOf(k, partition()[k][study_->graph->pairs()[end]]);
    };
    for (const int edge : cutEdges_[k]) {
      const double price = edgePrice(*study_, covariance_, edge);
      borders_[std::minmax(clusterAt(2 * edge), clusterAt(2 * edge + 1))] += price;
      borderPrice_ += price;
      borderWeight_ += study_->graph->weight(edge);
    }
  }
}

void Trial::refit() {
  const PartitionPrior& prior = study_->partitions;
  score_ = borderPrice_ + (study_->fields ? study_->fields->cost(covariance_) : 0) + (tails_ ? tails_->cost : 0);
  std::vector<ClusterPair> links;
  for (const auto& [pair, price] : borders_) links.push_back(pair);
  fit_ = std::make_shared<const Refit>(equations_, ridge_, study_->context, links);
  posterior_.reset();
  clusters_.assign(problem().terms(), 0);
  for (const Refit::Unknown& unknown : fit_->unknowns()) {
    if (unknown.cluster < 0) continue;
    ++clusters_[unknown.term];
    score_ += prior.clusterCost(mass(unknown.cluster), problem().observations());
  }
  squares_ = surfaces().rss + fit_->penalty();
  score_ += likelihood().deviance(squares_) + fit_->logDeterminantRatio() + blockCost();
}

double Trial::blockCost() const { return study_->blocks.cost(problem(), ridge_, variance()); }

int Trial::borderedTerms() const {
  return static_cast<int>(std::count_if(clusters_.begin(), clusters_.end(), [](int n) { return n > 1; }));
}

double Trial::flatScore() const {
  const SearchSettings& settings = study_->settings;
  const double fields = covariance_.independent() ? 0 : settings.fieldsCost - study_->fields->cost(covariance_);
  return score_ + borderedTerms() * settings.anyBorderCost + fields - blockCost();
}

const Posterior& Trial::posterior() {
  if (!posterior_) posterior_ = std::make_shared<const Posterior>(fit_, study_->context);
  return *posterior_;
}

Likelihood Trial::likelihood() const {
  return {problem().observations(), problem().meanSquare(problem().width() - 1),
          whitening().scale() * study_->leastNoise / covariance_.noise};
}

Covariance Trial::covariance() const {
  Covariance scaled = covariance_;
  scaled.rescale(variance() / whitening().scale());
  return scaled;
}

}  // namespace scvc
