#include "fronts/profile.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>

namespace scvc {
namespace {

// The window is an ellipse. Its half axes are so many widths, and at least so many spacings.
constexpr double kWidthsAcross = 1.5;
constexpr double kWidthsAlong = 0.75;
constexpr double kSpacingsAcross = 5;
constexpr double kSpacingsAlong = 4;
constexpr int kWindowSites = 200;  // in the disc around it. A wider window takes the sites more coarsely.
constexpr double kLeastWidth = 1;  // in spacings. The sites cannot tell a narrower front from a step.
// Of the window's weight: on each flank, and in the middle quarter, where an isthmus between two seas has none.
constexpr double kLeastFlankShare = 0.04;
constexpr double kLeastMiddleShare = 0.12;
constexpr double kLeastReach = 0.1;        // in widths, to which there must be such a share on each side
constexpr double kFarthestSpacings = 1.5;  // from any site. Beyond lies a gap, or the map's edge.
constexpr int kProfileSteps = 6;

// The first four are linear. Distances are in the window's half axes.
enum ProfilePart { kLevel, kSlopeAlong, kSlopeAcross, kHalfRise, kShift, kTurn, kCurve, kLogWidth, kProfileParts };
using Parts = Eigen::Matrix<double, kProfileParts, 1>;
using Normal = Eigen::Matrix<double, kProfileParts, kProfileParts>;

struct Sample {
  Eigen::ArrayXd along, across, values, weights;

  Eigen::ArrayXd distances(const Parts& p) const { return across - p[kShift] - along * (p[kTurn] + p[kCurve] * along); }
};

// The normal equations of a Gauss–Newton step.
struct Linearized {
  Normal matrix;
  Parts pull;
  double squares;

  Linearized(const Sample& sample, const Parts& p) {
    const double scale = 2 * std::exp(-p[kLogWidth]);
    const Eigen::ArrayXd x = scale * sample.distances(p);
    const Eigen::ArrayXd step = 1 - 2 / ((2 * x).min(60).exp() + 1);
    const Eigen::ArrayXd fall = -p[kHalfRise] * (1 - step.square());
    Eigen::Array<double, Eigen::Dynamic, kProfileParts> columns(x.size(), kProfileParts);
    columns << Eigen::ArrayXd::Ones(x.size()), sample.along, sample.across, step, scale * fall,
        scale * fall * sample.along, scale * fall * sample.along.square(), fall * x;
    const Eigen::ArrayXd residuals = sample.values - columns.leftCols<4>().matrix().lazyProduct(p.head<4>()).array();
    const Matrix weighted = columns.colwise() * sample.weights;
    matrix = dense::inner(weighted, columns.matrix());
    matrix.diagonal().array() += 1e-12;
    pull = weighted.transpose().lazyProduct(residuals.matrix());
    squares = (sample.weights * residuals.square()).sum();
  }

  // The least squares in the first few parts alone.
  template <int kCount>
  Eigen::Matrix<double, kCount, 1> change() const {
    return matrix.topLeftCorner<kCount, kCount>().llt().solve(pull.head<kCount>());
  }
};

struct Solution {
  Parts parts;
  double squares;
  double widthError;
};

// Levenberg and Marquardt's steps, under a weak prior that the front is as it was guessed.
Solution bestParts(const Sample& sample, const Parts& guess, double leastLogWidth) {
  const Parts spread(HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL, 0.3, 0.4, 0.3, 0.5);
  const Parts prior = spread.cwiseAbs2().cwiseInverse() * sample.weights.square().sum();
  const auto costOf = [&](const Parts& p, double squares) {
    return std::log(squares + 1e-9) + prior.dot((p - guess).cwiseAbs2());
  };
  Parts best = guess;
  Linearized at(sample, best);
  double damping = 1;
  for (int step = 0; step < kProfileSteps; ++step) {
    const Parts stiffness = (at.squares + 1e-9) * prior;
    const Normal matrix = at.matrix + Normal((damping * stiffness).asDiagonal());
    Parts next = best + matrix.llt().solve(at.pull - stiffness.cwiseProduct(best - guess));
    next[kLogWidth] = std::clamp(next[kLogWidth], leastLogWidth, std::max(leastLogWidth, guess[kLogWidth] + 0.5));
    Linearized there(sample, next);
    const double gain = costOf(best, at.squares) - costOf(next, there.squares);
    damping = gain > 0 ? std::max(1.0, damping / 4) : 30 * damping;
    if (!(gain > 0)) continue;
    best = next;
    at = there;
    if (gain < 0.01) break;
  }
  // The width is the last part, so its pivot is what the sample says of it when the others are free.
  Parts stiffness = (at.squares + 1e-9) * prior;
  stiffness[kLogWidth] = 1e-9;
  const double pivot = (at.matrix + Normal(stiffness.asDiagonal())).llt().matrixLLT()(kLogWidth, kLogWidth);
  return {best, at.squares, std::sqrt((at.squares + 1e-9) * sample.weights.square().sum()) / pivot};
}

}  // namespace

Contrast Profile::slopes() const {
  const double half = crossing.width / 2;
  Matrix columns(sites.size(), 5);
  columns << (across.array() + half).min(0), across.cwiseMax(-half).cwiseMin(half), (across.array() - half).max(0),
      along, Vector::Constant(along.size(), half);
  const Matrix weighted = weights.asDiagonal() * columns;
  Eigen::Matrix<double, 5, 5> matrix = dense::inner(weighted, columns);
  matrix.diagonal().array() += 1e-9 * matrix.trace();
  const Eigen::Matrix<double, 5, 5> inverse = matrix.inverse();
  return {sites, inverse.topRows<3>().lazyProduct(weighted.transpose())};
}

Profile fitProfile(const SiteMap& map, const Heights& heights, const Crossing& guess, SiteMap::Scratch& scratch) {
  Profile profile{};
  const int nearest = map.nearest(guess.place, guess.site, 1, scratch.any).sites[0];
  profile.spacing = map.spacingAt(map.at(nearest), nearest, scratch);
  profile.crossing = guess;
  const double width = std::max(guess.width, kLeastWidth * profile.spacing);
  if ((map.at(nearest) - guess.place).norm() > std::max(kFarthestSpacings * profile.spacing, width / 8)) return profile;
  const double halfAcross = std::max(kWidthsAcross * width, kSpacingsAcross * profile.spacing);
  const double halfAlong = std::max(kWidthsAlong * width, kSpacingsAlong * profile.spacing);
  const int count = static_cast<int>(std::min<double>(kWindowSites, 5 * std::pow(halfAcross / profile.spacing, 2)));
  const Patch patch = map.within(guess.place, guess.site, halfAcross, count, scratch);

  const Axes axes = map.chart().axesAt(guess.place);
  const Eigen::Vector2d up = (axes * guess.uphill).normalized();
  const Eigen::Vector2d forward(up.y(), -up.x());
  const Eigen::ArrayXd along = patch.offsets.transpose().lazyProduct(forward) / halfAlong;
  const Eigen::ArrayXd across = patch.offsets.transpose().lazyProduct(up) / halfAcross;
  const Eigen::ArrayXd taper = 1 - (along.square() + across.square()).square();
  std::vector<int> inside;
  for (int i = 0; i < countOf(patch.sites); ++i) {
    if (!(taper[i] * heights.weights[patch.sites[i]] > 0)) continue;
    inside.push_back(i);
    profile.sites.push_back(patch.sites[i]);
  }
  if (countOf(inside) < 2 * kProfileParts) return profile;
  Sample sample{along(inside), across(inside), heights.values(profile.sites),
                taper(inside) * heights.weights(profile.sites).array()};
  sample.weights /= sample.weights.sum();
  sample.values -= (sample.weights * sample.values).sum();
  const double unit = std::sqrt((sample.weights * sample.values.square()).sum());
  if (!(unit > 1e-9 * std::abs(heights.values[profile.sites[0]]))) return profile;
  sample.values /= unit;

  Parts start = Parts::Zero();
  start[kLogWidth] = std::log(width / halfAcross);
  const Linearized level(sample, start);
  start.head<4>() = level.change<4>();
  const auto [best, squares, widthError] =
      bestParts(sample, start, std::log(kLeastWidth * profile.spacing / halfAcross));
  profile.widthError = widthError;
  profile.misfit = unit * unit * (squares + 1e-9);
  profile.planeMisfit =
      unit * unit * (std::max(0.0, level.squares - level.pull.head<3>().dot(level.change<3>())) + 1e-9);

  const Eigen::Vector2d normal = up - best[kTurn] * halfAcross / halfAlong * forward;
  profile.crossing = {map.chart().onSurface(guess.place + best[kShift] * halfAcross * axes.transpose() * up),
                      axes.transpose() * normal.normalized(), std::exp(best[kLogWidth]) * halfAcross / normal.norm(),
                      nearest};
  profile.length = 2 * halfAlong;
  profile.rise = 2 * unit * best[kHalfRise];
  profile.flankSlope =
      unit * (best[kSlopeAcross] / halfAcross * up + best[kSlopeAlong] / halfAlong * forward).dot(normal.normalized());
  profile.weights = sample.weights;
  profile.across = sample.distances(best) * halfAcross / normal.norm();
  profile.along = sample.along * halfAlong;
  const auto share = [&](const auto& holds) { return holds.select(taper(inside), 0).sum() / taper(inside).sum(); };
  const auto reaches = [&](double widths) {
    const double distance = widths * profile.crossing.width;
    return std::min(share(profile.across.array() < -distance), share(profile.across.array() > distance)) >
           kLeastFlankShare;
  };
  profile.spanned = reaches(kLeastReach) && share(profile.across.array().abs() < halfAcross / 4) > kLeastMiddleShare &&
                    std::min(share(sample.along < 0), share(sample.along > 0)) > kLeastFlankShare;
  profile.flanked = profile.spanned && reaches(0.5);
  return profile;
}

}  // namespace scvc
