#include "gwr/local_glm.h"

namespace scvc::gwr {
namespace {

// Newton's method needs under ten steps where there is a maximum. Where there is none, each step moves a link by 1.
constexpr int kMostSteps = 16;
constexpr int kMostSteadiedSteps = 60;
constexpr int kMostHalvings = 20;
// A step from far below a large count would overshoot by more than halving mends quickly.
constexpr double kLongestStep = 8;
// After a step this short, the error is its square.
constexpr double kSettled = 1e-5;

}  // namespace

LocalGlm::LocalGlm(const CountSample& sample, const Weighting& weighting, const Accuracy& accuracy, Vector gamma)
    : sample_(sample),
      gamma_(std::move(gamma)),
      window_(sample.tree(), weighting, accuracy),
      x_(0, sample.terms()),
      beta_(Vector::Zero(sample.terms())),
      information_(sample.terms(), sample.terms()),
      solver_(sample.terms()) {}

void LocalGlm::gather() {
  rows_.clear();
  window_.forEach([&](int source, double) {
    for (int row = sample_.firstRow(source); row < sample_.firstRow(source + 1); ++row) rows_.push_back(row);
  });
  if (countOf(rows_) > x_.rows()) x_.resize(countOf(rows_), sample_.terms());
  for (auto* values : {&kernel_, &offsets_, &rates_, &masses_, &means_, &precisions_}) values->resize(countOf(rows_));
  int i = 0;
  window_.forEach([&](int source, double weight) {
    for (int row = sample_.firstRow(source); row < sample_.firstRow(source + 1); ++row, ++i) {
      const CountSample::Row& given = sample_.row(row);
      x_.row(i) = sample_.x(row);
      kernel_[i] = weight;
      offsets_[i] = given.baseline + sample_.w(row).dot(gamma_);
      rates_[i] = given.rate;
      masses_[i] = weight * given.mass;
    }
  });
}

double LocalGlm::evaluate() {
  const Family& family = sample_.family();
  links_ = offsets_;
  for (int k = 0; k < sample_.terms(); ++k) links_ += beta_[k] * x_.col(k).head(links_.size()).array();
  double loss = prior_ * beta_.squaredNorm() / 2;
  for (Index i = 0; i < links_.size(); ++i) {
    means_[i] = family.mean(links_[i]);
    precisions_[i] = masses_[i] * family.variance(means_[i]);
    loss += masses_[i] * family.loss(links_[i], means_[i], rates_[i]);
  }
  return loss;
}

bool LocalGlm::maximize(int mostSteps) {
  const auto column = [&](int k) { return x_.col(k).head(countOf(rows_)).array(); };
  Vector gradient(sample_.terms());
  double loss = evaluate();
  Index undetermined = 0;
  for (int count = 0; count < mostSteps; ++count) {
    for (int k = 0; k < sample_.terms(); ++k) {
      gradient[k] = (masses_ * (rates_ - means_) * column(k)).sum() - prior_ * beta_[k];
      for (int l = 0; l <= k; ++l)
        information_(k, l) = information_(l, k) = (precisions_ * column(k) * column(l)).sum();
      information_(k, k) += prior_;
    }
    solver_.compute(information_, information_.trace());
    Vector step = inverse().lazyProduct(gradient);
    const double length = step.norm();
    if (length > kLongestStep) step *= kLongestStep / length;
    beta_ += step;
    // A direction that is lost on the way had its rows' weights driven to nothing.
    if (count == 0) undetermined = null().cols();
    if (length < kSettled) return null().cols() <= undetermined;
    const double limit = loss + 1e-11 * (std::abs(loss) + precisions_.sum());
    loss = evaluate();
    for (int halving = 0; loss > limit && halving < kMostHalvings; ++halving) {
      beta_ -= step *= 0.5;
      loss = evaluate();
    }
  }
  return false;
}

void LocalGlm::fitAt(const Point& center, bool warm) {
  window_.open(center, -1, false);
  gather();
  if (!warm) beta_.setZero();
  const Vector start = beta_;
  prior_ = 0;
  // A maximum that is far out, and yet within two standard errors of the global fit, rests on next to no rows.
  const auto isFlimsy = [&] {
    return beta_.squaredNorm() > 4 * kPriorVariance && beta_.squaredNorm() < 4 * inverse().trace();
  };
  if (maximize(kMostSteps) && !isFlimsy()) return;
  beta_ = start;
  prior_ = 1 / kPriorVariance;
  maximize(kMostSteadiedSteps);
}

double LocalGlm::linkOf(int row, const Vector& beta) const {
  return sample_.row(row).baseline + sample_.w(row).dot(gamma_) + sample_.x(row).dot(beta);
}

Matrix LocalGlm::confounding() const {
  Matrix cross = Matrix::Zero(sample_.terms(), sample_.globals());
  for (int i = 0; cross.size() > 0 && i < countOf(rows_); ++i) {
    cross += precisions_[i] * sample_.x(rows_[i]).lazyProduct(sample_.w(rows_[i]).transpose());
  }
  return inverse().lazyProduct(cross);
}

Matrix LocalGlm::covariance(double overdispersion) const {
  Matrix middle = prior_ * Matrix::Identity(sample_.terms(), sample_.terms());
  for (int i = 0; i < countOf(rows_); ++i) {
    const auto x = sample_.x(rows_[i]);
    const double inflation = 1 + overdispersion * sample_.family().excess(means_[i], sample_.row(rows_[i]).size);
    middle += kernel_[i] * precisions_[i] * inflation * x.lazyProduct(x.transpose());
  }
  const Matrix half = middle.lazyProduct(inverse());
  return inverse().lazyProduct(half) + kPriorVariance * null().lazyProduct(null().transpose());
}

Vector LocalGlm::without(int source, double weight) const {
  Matrix information = information_;
  Vector gradient = Vector::Zero(sample_.terms());
  for (int row = sample_.firstRow(source); row < sample_.firstRow(source + 1); ++row) {
    const auto x = sample_.x(row);
    const double mean = sample_.family().mean(linkOf(row, beta_));
    const double mass = weight * sample_.row(row).mass;
    information -= mass * sample_.family().variance(mean) * x.lazyProduct(x.transpose());
    gradient += mass * (sample_.row(row).rate - mean) * x;
  }
  // The subtraction leaves the last step's errors, beside which the rest must count.
  constexpr double kCancellation = 1e7;
  PseudoInverse rest(sample_.terms());
  rest.compute(information, kCancellation * information_.trace());
  const Vector beta = beta_ - rest.inverse().lazyProduct(gradient);
  const Vector undetermined = rest.null().transpose().lazyProduct(beta);
  return beta - rest.null().lazyProduct(undetermined);
}

}  // namespace scvc::gwr
