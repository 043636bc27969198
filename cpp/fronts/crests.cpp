#include "fronts/crests.h"

namespace scvc {
namespace {

constexpr double kChanceClarity = 0.7;   // which the steeper slopes of a random field have too
constexpr double kMostFlankShare = 0.5;  // of a front's steepness
constexpr double kMostLoss = 0.3;        // of evidence, over a faint stretch
constexpr double kOneSidedShare = 0.1;   // of the evidence, where a coast cuts off a flank. Any bend fits half a step.
constexpr int kCoarsestSites = 40;
constexpr double kSeedWidth = 2.5;  // in spacings
constexpr int kSettlingFits = 4;

bool isCrest(const Profile& profile) {
  return profile.spanned && profile.rise > 0 && std::abs(profile.flankSlope) < kMostFlankShare * profile.steepness();
}

// Among the first `limit` sites: those steeper than their neighbours, and than half of all.
std::vector<Crossing> steepestSites(const SiteMap& map, const Heights& heights, int limit, const Context& context) {
  Vector sizes(heights.values.size());
  std::vector<Eigen::Vector2d> slopes(limit);
  std::vector<std::vector<int>> neighbors(limit);
  context.parallelRanges(limit, 1024, [&](int begin, int end, int) {
    SiteMap::Scratch scratch;
    for (int i = begin; i < end; ++i) {
      const int site = map.sites()[i];
      Contrast plane = map.slopesAt(map.at(site), site, scratch, limit);
      slopes[i] = plane.weights.lazyProduct(heights.values(plane.sites));
      sizes[site] = slopes[i].norm();
      neighbors[i] = std::move(plane.sites);
    }
  });
  std::vector<double> all;
  all.reserve(limit);
  for (const Eigen::Vector2d& slope : slopes) all.push_back(slope.norm());
  const double usual = median(std::move(all));
  std::vector<Crossing> seeds;
  SiteMap::Scratch scratch;
  for (int i = 0; i < limit; ++i) {
    const int site = map.sites()[i];
    if (sizes[site] <= (1 + 1e-6) * usual || (1 + 1e-6) * sizes[site] < sizes(neighbors[i]).maxCoeff()) continue;
    const Position place = map.at(site);
    seeds.push_back({place, map.chart().axesAt(place).transpose() * slopes[i].normalized(),
                     kSeedWidth * map.spacingAt(place, site, scratch, limit), site});
  }
  return seeds;
}

// Fits again until the window suits the front.
Profile settled(const SiteMap& map, const Heights& heights, Crossing guess, SiteMap::Scratch& scratch) {
  for (int fit = 1;; ++fit) {
    Profile profile = fitProfile(map, heights, guess, scratch);
    const Crossing& found = profile.crossing;
    const bool still = (found.place - guess.place).norm() < profile.length / 8 &&
                       std::abs(std::log(found.width / guess.width)) < 0.25 && found.uphill.dot(guess.uphill) > 0.95;
    if (still || fit == kSettlingFits || !profile.spanned || profile.clarity() < kChanceClarity / 2) return profile;
    guess = found;
  }
}

// From the steepest places at every resolution, the clearest first.
std::vector<Profile> seedsOf(const SiteMap& map, const Heights& heights, const Context& context) {
  std::vector<Crossing> guesses;
  for (int limit = countOf(map.sites()); limit >= kCoarsestSites; limit /= 4) {
    const std::vector<Crossing> more = steepestSites(map, heights, limit, context);
    guesses.insert(guesses.end(), more.begin(), more.end());
  }
  std::vector<Profile> seeds(guesses.size());
  context.parallelRanges(countOf(guesses), 32, [&](int begin, int end, int) {
    SiteMap::Scratch scratch;
    for (int i = begin; i < end; ++i) {
      Profile seed = settled(map, heights, guesses[i], scratch);
      if (seed.flanked && isCrest(seed) && evidenceOf(seed) > 0) seeds[i] = std::move(seed);
    }
  });
  seeds.erase(std::remove_if(seeds.begin(), seeds.end(), [](const Profile& seed) { return !seed.flanked; }),
              seeds.end());
  std::stable_sort(seeds.begin(), seeds.end(),
                   [](const Profile& a, const Profile& b) { return a.rise * a.clarity() > b.rise * b.clarity(); });
  return seeds;
}

class Tracer {
 public:
  Tracer(const SiteMap& map, const Heights& heights)
      : map_(map), heights_(heights), tried_(heights.values.size()), taken_(tried_) {}

  // Empty if it has too little evidence, or was followed before.
  Crest from(const Profile& seed, double leastEvidence) {
    if (tried_[seed.crossing.site]) return {};
    Crest crest{seed};
    double evidence = evidenceOf(seed) + extend(crest, -1);
    std::reverse(crest.begin(), crest.end());
    evidence += extend(crest, 1);
    const bool kept = evidence >= leastEvidence && crest.size() > 2;
    for (const Profile& profile : crest) {
      const auto& [place, uphill, width, near] = profile.crossing;
      const int count = static_cast<int>(std::min(1e5, 4 + std::pow(width / profile.spacing, 2)));
      for (const int site : map_.nearest(place, near, count, scratch_.any).sites) {
        tried_[site] = true;
        taken_[site] = taken_[site] || kept;
      }
    }
    return kept ? crest : Crest();
  }

 private:
  // Goes on from the last profile, and keeps as many steps as give the most evidence, which it returns.
  double extend(Crest& crest, int way) {
    double most = 0;
    int best = countOf(crest);
    for (double evidence = 0; evidence > most - kMostLoss;) {
      Crossing guess = crest.back().crossing;
      const double stride = strideOf(crest.back());
      const Axes axes = map_.chart().axesAt(guess.place);
      const Eigen::Vector2d up = axes * guess.uphill;
      const Position forward = way * axes.transpose() * Eigen::Vector2d(up.y(), -up.x());
      guess.place = map_.chart().onSurface(guess.place + stride * forward);
      Profile next = settled(map_, heights_, guess, scratch_);
      const Position step = next.crossing.place - crest.back().crossing.place;
      const auto isBehind = [&](const Profile& old) {
        return (old.crossing.place - next.crossing.place).norm() < 0.7 * stride;
      };
      if (!next.spanned || next.rise <= 0 || taken_[next.crossing.site] || step.normalized().dot(forward) < 0.5 ||
          std::any_of(crest.begin(), crest.end(), isBehind))
        break;
      evidence += isCrest(next) ? evidenceOf(next) : -kChanceClarity * stride / next.length;
      crest.push_back(std::move(next));
      if (evidence <= most) continue;
      most = evidence;
      best = countOf(crest);
    }
    crest.resize(best);
    return most;
  }

  const SiteMap& map_;
  const Heights& heights_;
  std::vector<bool> tried_;  // by site: whether any crest has passed it,
  std::vector<bool> taken_;  // and whether one that was kept has
  SiteMap::Scratch scratch_;
};

}  // namespace

double strideOf(const Profile& profile) { return profile.length / 8; }

double evidenceOf(const Profile& profile, double doubt) {
  return (profile.flanked ? 1 : kOneSidedShare) * (profile.clarity(doubt) - kChanceClarity) * strideOf(profile) /
         profile.length;
}

std::vector<Crest> traceCrests(const SiteMap& map, const Heights& heights, double leastEvidence,
                               const Context& context) {
  Tracer tracer(map, heights);
  std::vector<Crest> crests;
  for (const Profile& seed : seedsOf(map, heights, context)) {
    context.checkpoint();
    if (Crest crest = tracer.from(seed, leastEvidence); !crest.empty()) crests.push_back(std::move(crest));
  }
  return crests;
}

}  // namespace scvc
