#include "fields/scoring.h"

namespace scvc {
namespace {

constexpr int kTaskRows = 256;
constexpr double kLongestStep = 1.5;  // in any one parameter

// The kernels' derivatives are by the smoothness itself, and by a further stretch of the stretched plane.
Matrix chainRule(const Covariance& covariance, int count) {
  Matrix jacobian = Matrix::Identity(count, count);
  for (int c = 0; c < countOf(covariance.components); ++c) {
    const double smoothness = covariance.components[c].smoothness;
    jacobian(kPerComponent * c + 2, kPerComponent * c + 2) = smoothness * (1 - smoothness);
  }
  // Turning a stretch of size r moves distances by sinh r for each radian.
  const Eigen::Vector2d stretch(covariance.stretch[0], covariance.stretch[1]);
  const double r = stretch.norm();
  if (r > 1e-8) {
    const Eigen::Vector2d across(-stretch[1] / r, stretch[0] / r);
    const int at = count - kSharedParameters + kStretchAlong;
    jacobian.block<2, 2>(at, at) += (std::sinh(r) / r - 1) * across * across.transpose();
  }
  return jacobian;
}

// Newton's step. A parameter that would go too far, or past its bound, is held back by more curvature of its own.
Vector boundedStep(const Deviance& here, const Vector& parameters, const FieldPrior& prior, double longest) {
  Matrix information = here.information;
  Vector step;
  for (int attempt = 0; attempt < 6; ++attempt) {
    Matrix factor = information;
    if (!dense::invertCholesky(factor)) return Vector::Zero(parameters.size());
    const Vector wanted = -dense::inner(factor, dense::product(factor, here.gradient));
    step = prior.clamp(parameters + wanted.cwiseMax(-longest).cwiseMin(longest)) - parameters;
    if ((step - wanted).cwiseAbs().maxCoeff() < 0.05 * longest) break;
    for (Index j = 0; j < step.size(); ++j) {
      const double excess = std::abs(wanted[j]) / std::max(std::abs(step[j]), 1e-4) - 1;
      if (excess > 0) information(j, j) += excess / factor.col(j).squaredNorm();
    }
  }
  return step;
}

}  // namespace

FieldLikelihood::FieldLikelihood(const Problem& problem, const Layout& layout, const Conditioning& conditioning,
                                 Matrix residuals, double leftoverSquares, int mostRows)
    : problem_(problem),
      layout_(layout),
      conditioning_(conditioning),
      residuals_(std::move(residuals)),
      leftoverSquares_(leftoverSquares),
      sample_(conditioning.order()) {
  const int rows = conditioning.rows();
  if (rows <= mostRows) return;
  // The first rows are far apart, and few others say anything of long ranges.
  exact_ = mostRows / 4 / kTaskRows * kTaskRows;
  weight_ = static_cast<double>(rows - exact_) / (mostRows - exact_);
  for (int i = exact_; i < mostRows; ++i) sample_[i] = sample_[exact_ + static_cast<int>((i - exact_ + 0.5) * weight_)];
  sample_.resize(mostRows);
}

Deviance FieldLikelihood::at(const Covariance& covariance, const Context& context) const {
  const int count = covariance.parameterCount();
  const FieldRecords records(problem_, layout_, covariance, context);
  Deviance total{0, Vector::Zero(count), Matrix::Zero(count, count)};
  std::vector<Deviance> parts((sample_.size() + kTaskRows - 1) / kTaskRows, total);
  context.parallelRanges(countOf(sample_), kTaskRows, [&](int begin, int end, int) {
    Deviance& part = parts[begin / kTaskRows];
    kernels().score(records.view(), {conditioning_.members(0), conditioning_.size(), &sample_[begin], end - begin},
                    {residuals_.data(), static_cast<int>(residuals_.rows()), &part.value, part.gradient.data(),
                     part.information.data()});
  });
  for (int i = 0; i < countOf(parts); ++i) {
    const double weight = i * kTaskRows < exact_ ? 1 : weight_;
    total.value += weight * parts[i].value;
    total.gradient += weight * parts[i].gradient;
    total.information += weight * parts[i].information;
  }
  const double leftovers = problem_.observations() - problem_.rowCount();
  const int noise = count - kSharedParameters + kLogNoise;
  total.value += leftovers * std::log(covariance.noise) + leftoverSquares_ / covariance.noise;
  total.gradient[noise] += leftovers - leftoverSquares_ / covariance.noise;
  total.information(noise, noise) += leftovers;

  const Matrix jacobian = chainRule(covariance, count);
  const Matrix information = total.information.selfadjointView<Eigen::Lower>();
  return {total.value, dense::product(jacobian, total.gradient),
          dense::product(jacobian, dense::product(information, jacobian))};
}

Covariance FieldLikelihood::maximize(const Covariance& start, const FieldPrior& prior, int steps, double tolerance,
                                     const Context& context) const {
  const auto penalised = [&](const Vector& parameters) {
    const Covariance covariance = prior.unpack(parameters);
    Deviance result = at(covariance, context);
    result.value += prior.cost(covariance);
    prior.addDerivatives(parameters, result.gradient, result.information);
    return result;
  };
  Vector parameters = prior.clamp(FieldPrior::pack(start));
  Deviance here = penalised(parameters);
  double longest = kLongestStep;
  for (int taken = 0; taken < steps; ++taken) {
    const Vector step = boundedStep(here, parameters, prior, longest);
    const double promised = -step.dot(here.gradient + dense::product(here.information, step) / 2);
    if (!(promised > tolerance * weight_)) break;
    Deviance there = penalised(parameters + step);
    const double gained = here.value - there.value;
    longest = gained > promised / 4 ? std::min(kLongestStep, 2 * longest) : step.cwiseAbs().maxCoeff() / 3;
    if (!(gained > 0)) continue;
    parameters += step;
    here = std::move(there);
  }
  return prior.unpack(parameters);
}

}  // namespace scvc
