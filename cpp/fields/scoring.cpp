#include "fields/scoring.h"

namespace scvc {
namespace {

constexpr int kTaskRows = 64;
// A table of up to so many rows is cheap, so a full effort spares it information that is stale or from a smaller
// sample.
constexpr int kFewRows = 1024;
constexpr int kInformingShare = 8;         // one in so many of the sample's rows,
constexpr int kLeastInformingRows = 256;   // but no fewer than these
constexpr double kStaleInformation = 0.5;  // after a parameter has moved so far
// A sample's own optimum is off by about a point of its deviance for each parameter. So the smaller its share of the
// rows, the more the tolerance is multiplied, up to this.
constexpr double kMostLeeway = 8;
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
Vector boundedStep(const Vector& gradient, Matrix information, const Vector& parameters, const FieldPrior& prior,
                   double longest) {
  Vector step;
  for (int attempt = 0; attempt < 6; ++attempt) {
    Matrix factor = information;
    if (!dense::invertCholesky(factor)) return Vector::Zero(parameters.size());
    const Vector wanted = -dense::inner(factor, dense::product(factor, gradient));
    step = prior.clamp(parameters + wanted.cwiseMax(-longest).cwiseMin(longest)) - parameters;
    if ((step - wanted).cwiseAbs().maxCoeff() < 0.05 * longest) break;
    for (Index j = 0; j < step.size(); ++j) {
      const double excess = std::abs(wanted[j]) / std::max(std::abs(step[j]), 1e-4) - 1;
      if (excess > 0) information(j, j) += excess / factor.col(j).squaredNorm();
    }
  }
  return step;
}

int informingRows(const Conditioning& conditioning, const ScoringEffort& effort) {
  return std::max(kLeastInformingRows, std::min(conditioning.rows(), effort.rows) / kInformingShare);
}

}  // namespace

FieldLikelihood::Sample::Sample(const Problem& problem, const Conditioning& conditioning, int mostRows,
                                double neighbors)
    : size(1 + static_cast<int>(std::lround(neighbors * (conditioning.size() - 1)))) {
  const int count = std::min(conditioning.rows(), mostRows);
  if (count < conditioning.rows()) {
    exact = count / 4 / kTaskRows * kTaskRows;
    weight = static_cast<double>(conditioning.rows() - exact) / (count - exact);
  }
  std::vector<int> places(conditioning.rows(), Conditioning::kNone);
  members.reserve(static_cast<std::size_t>(count) * size);
  for (int i = 0; i < count; ++i) {
    const int row = conditioning.order()[i < exact ? i : exact + static_cast<int>((i - exact + 0.5) * weight)];
    // The nearest come first, but for the rows of its own visit.
    const int own = std::min(size, 1 + row - problem.visit(problem.visitOf(row)).firstRow);
    for (int j = 0; j < size; ++j) {
      const int member = conditioning.members(row)[j < size - own ? j : j + conditioning.size() - size];
      if (member != Conditioning::kNone && places[member] == Conditioning::kNone) {
        places[member] = countOf(rows);
        rows.push_back(member);
      }
      members.push_back(member == Conditioning::kNone ? member : places[member]);
    }
  }
}

int FieldLikelihood::Sample::tasks() const { return (countOf(members) / size + kTaskRows - 1) / kTaskRows; }

ConditionedRows FieldLikelihood::Sample::rowsOf(int task) const {
  return {&members[task * kTaskRows * size], size, std::min(kTaskRows, countOf(members) / size - task * kTaskRows)};
}

double FieldLikelihood::Sample::weightOf(int task) const { return task * kTaskRows < exact ? 1 : weight; }

FieldLikelihood::FieldLikelihood(const Problem& problem, const Layout& layout, const Conditioning& conditioning,
                                 const Residuals& residualsAt, const Vector& weights, double leftoverSquares,
                                 ScoringEffort effort)
    : problem_(problem),
      layout_(layout),
      few_(effort.neighbors == 1 && conditioning.rows() <= kFewRows),
      sample_(problem, conditioning, effort.rows, effort.neighbors),
      smallSample_(few_ ? sample_
                        : Sample(problem, conditioning, informingRows(conditioning, effort), effort.neighbors)),
      residuals_(residualsAt(sample_.rows)),
      weights_(weights(sample_.rows)),
      leftoverSquares_(leftoverSquares),
      steps_(effort.steps) {}

Deviance FieldLikelihood::at(const Covariance& covariance, const Context& context) const {
  const int count = covariance.parameterCount();
  const FieldRecords records(problem_, layout_, covariance, context, &sample_.rows);
  Deviance total{0, Vector::Zero(count)};
  std::vector<Deviance> parts(sample_.tasks(), total);
  context.parallelFor(sample_.tasks(), [&](int task, int) {
    Deviance part = total;  // Neighbours in `parts` would share a line of the cache.
    kernels().score(
        records.view(), sample_.rowsOf(task),
        {residuals_.data(), static_cast<int>(residuals_.rows()), weights_.data(), &part.value, part.gradient.data()});
    parts[task] = std::move(part);
  });
  for (int task = 0; task < countOf(parts); ++task) {
    total.value += sample_.weightOf(task) * parts[task].value;
    total.gradient += sample_.weightOf(task) * parts[task].gradient;
  }
  const double leftovers = problem_.observations() - problem_.rowCount();
  total.value += leftovers * std::log(covariance.noise) + leftoverSquares_ / covariance.noise;
  total.gradient[count - kSharedParameters + kLogNoise] += leftovers - leftoverSquares_ / covariance.noise;
  return {total.value, dense::product(chainRule(covariance, count), total.gradient)};
}

Matrix FieldLikelihood::information(const Covariance& covariance, const Context& context) const {
  const int count = covariance.parameterCount();
  const FieldRecords records(problem_, layout_, covariance, context, &smallSample_.rows);
  Matrix total = Matrix::Zero(count, count);
  std::vector<Matrix> parts(smallSample_.tasks(), total);
  context.parallelFor(countOf(parts), [&](int task, int) {
    kernels().inform(records.view(), smallSample_.rowsOf(task), parts[task].data());
  });
  for (int task = 0; task < countOf(parts); ++task) total += smallSample_.weightOf(task) * parts[task];
  const int noise = count - kSharedParameters + kLogNoise;
  total(noise, noise) += problem_.observations() - problem_.rowCount();
  const Matrix jacobian = chainRule(covariance, count);
  return dense::product(jacobian, dense::product(Matrix(total.selfadjointView<Eigen::Lower>()), jacobian));
}

std::optional<Covariance> FieldLikelihood::maximize(const Covariance& start, const FieldPrior& prior, double tolerance,
                                                    const Context& context) const {
  const auto penalised = [&](const Vector& parameters) {
    const Covariance covariance = prior.unpack(parameters);
    Deviance result = at(covariance, context);
    result.value += prior.cost(covariance);
    result.gradient += prior.gradient(parameters);
    return result;
  };
  Vector parameters = prior.clamp(FieldPrior::pack(start));
  Deviance here = penalised(parameters);
  Vector informedAt;
  Matrix expected;
  double longest = kLongestStep;
  for (int taken = 0; taken < steps_; ++taken) {
    if (taken == 0 || (parameters - informedAt).cwiseAbs().maxCoeff() > (few_ ? 0 : kStaleInformation)) {
      informedAt = parameters;
      expected = information(prior.unpack(parameters), context);
    }
    Matrix curvature = expected;
    curvature.diagonal() += prior.curvature(parameters);
    const Vector step = boundedStep(here.gradient, curvature, parameters, prior, longest);
    const double promised = -step.dot(here.gradient + dense::product(curvature, step) / 2);
    if (!(promised > tolerance * sample_.weight * std::min(sample_.weight, kMostLeeway))) break;
    Deviance there = penalised(parameters + step);
    const double gained = here.value - there.value;
    longest = gained > promised / 4 ? std::min(kLongestStep, 2 * longest) : step.cwiseAbs().maxCoeff() / 3;
    if (!(gained > 0)) continue;
    parameters += step;
    here = std::move(there);
  }
  if (parameters == FieldPrior::pack(start)) return std::nullopt;
  return prior.unpack(parameters);
}

}  // namespace scvc
