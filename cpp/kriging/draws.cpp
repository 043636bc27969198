#include "kriging/draws.h"

#include "effect_rows.h"
#include "kriging/surface_draws.h"

namespace scvc {
namespace {

enum DrawnPart { kDrawnFits, kDrawnSurfaces, kDrawnFields, kDrawnNoise, kDrawnVotes, kDrawnStrangers };

// The site whose clusters a place takes, and the shore from which it is then kriged.
struct Side {
  int shore;
  int site;
};
using Sides = std::array<Side, kDrawsAtOnce>;

// Each site has an exponential clock, which runs as fast as its vote is strong. So each wins with the chance of its
// vote, and places that lie together take the same side of a border.
Sides sidesOf(const std::vector<Stencil>& shores, const std::vector<Drawn>& clocks) {
  Sides sides;
  sides.fill({0, shores[0].votes[0].site});
  if (shores.size() == 1 && shores[0].votes.size() == 1) return sides;
  Drawn soonest = Drawn::Constant(HUGE_VALF);
  for (int shore = 0; shore < countOf(shores); ++shore) {
    for (const auto& [site, weight] : shores[shore].votes) {
      const Drawn time = clocks[site] / static_cast<float>(weight);
      for (int d = 0; d < kDrawsAtOnce; ++d) {
        if (time[d] < soonest[d]) sides[d] = {shore, site};
      }
      soonest = (time < soonest).select(time, soonest);
    }
  }
  return sides;
}

int valuesAtPlace(const Problem& problem, const Targets& batch) { return batch.rows.size() > 0 ? 1 : problem.terms(); }

}  // namespace

class JointDraws::Group {
 public:
  Group(const Kriging& kriging, int group, std::vector<std::shared_ptr<const Targets>> batches,
        const std::vector<Spot>& others, const Context& context)
      : problem_(kriging.problem()),
        fits_(kriging.group(group).fits()),
        residuals_(kriging.group(group).residuals()),
        batches_(std::move(batches)),
        units_(Matrix::Identity(problem_.width() - 1, problem_.terms())),
        surfaces_(problem_, fits_.surfaces[0].partition, fits_.uncertainty, context) {
    const Layout& layout = kriging.layout();
    std::vector<Spot> spots;
    for (int r = 0; r < problem_.rowCount(); ++r) {
      const int site = problem_.siteOf(r);
      loadings_.push_back({countOf(spots), problem_.row(r)});
      spots.push_back({layout.point(site), problem_.visit(problem_.visitOf(r)).time, layout.sparseness()[site]});
    }
    for (const auto& batch : batches_) {
      const Places& places = batch->places;
      int i = 0;
      for (std::vector<Stencil>& shores : kriging.stencils(group, places, batch->rows, context)) {
        for (int v = 0; v < valuesAtPlace(problem_, *batch); ++v)
          loadings_.push_back({countOf(spots), batch->rows.size() > 0 ? &batch->rows(0, i) : &units_(0, v)});
        spots.push_back({places.points[i], problem_.timed() ? places.times[i] : 0, shores[0].sparseness});
        if (shores.size() == 1 && agree(shores[0].votes)) shores[0].votes.resize(1);
        stencils_.push_back(std::move(shores));
        ++i;
      }
      require(batch->strangers.empty() || batch->strangers.size() == places.effects.columns.size(),
              "a key for each entry of the effects");
    }
    spots.insert(spots.end(), others.begin(), others.end());
    fields_.emplace_back(layout, kriging.group(group).records(), false, spots, context);
    if (problem_.timed()) fields_.emplace_back(layout, kriging.group(group).records(), true, spots, context);
  }

  // At most kDrawsAtOnce. `fits` names the fit of each.
  void draw(const int* fits, RandomStream random, MatrixRef values, const Context& context) const {
    const Partition& partition = fits_.surfaces[0].partition;
    const SurfaceErrors errors = surfaces_.draw(random.branch(kDrawnSurfaces));
    std::vector<Drawn> drawn = drawFields(random.branch(kDrawnFields), context);
    if (!fits_.covariance.independent()) completeFittedRows(errors, random.branch(kDrawnNoise), drawn);
    std::vector<Drawn> clocks(problem_.sites());
    RandomStream votes = random.branch(kDrawnVotes);
    for (Drawn& clock : clocks) clock = votes.exponentials();

    int place = 0;
    int at = problem_.rowCount();
    Matrix shares;
    std::vector<Drawn> byShore;
    for (const auto& batch : batches_) {
      context.checkpoint();
      for (int i = 0; i < countOf(batch->places.points); ++i) {
        const std::vector<Stencil>& shores = stencils_[place++];
        const Sides sides = sidesOf(shores, clocks);
        findShares(*batch, i, shares);
        for (int v = 0; v < shares.cols(); ++v, ++at) {
          const Value value{*batch, i, v, loadings_[at].row, shares.col(v).data()};
          const Drawn own = drawn[at] + errorOfEffects(value, errors, random.branch(kDrawnStrangers));
          byShore.clear();
          for (const Stencil& stencil : shores) {
            Drawn error = own + errors.at(partition, stencil.votes[0].site, batch->places.basis->col(i).data(),
                                          problem_.basisSize(), value.row);
            for (int j = 0; j < countOf(stencil.rows); ++j) error -= stencil.weights(j, v) * drawn[stencil.rows[j]];
            byShore.push_back(error);
          }
          const Index row = at - problem_.rowCount();
          for (int d = 0; d < values.cols(); ++d) values(row, d) = byShore[sides[d].shore][d];
          addPredictions(value, shores, sides, fits, values.row(row));
        }
      }
    }
  }

 private:
  struct Loading {
    int spot;
    const double* row;  // x and w
  };

  // A link, or one coefficient, at one place.
  struct Value {
    const Targets& batch;
    int place;
    int index;
    const double* row;
    const double* shares;  // of the place's effects
  };

  // Whether the voters have the same clusters in every fit, as most do. One then stands for all.
  bool agree(const Votes& votes) const {
    return std::all_of(fits_.surfaces.begin(), fits_.surfaces.end(), [&](const Surfaces& fit) {
      return std::all_of(votes.begin(), votes.end(),
                         [&](const Vote& vote) { return inSameClusters(fit.partition, vote.site, votes[0].site); });
    });
  }

  // Entries of the effects × values.
  void findShares(const Targets& batch, int place, Matrix& shares) const {
    const EffectDesign& own = batch.places.effects;
    if (batch.rows.size() > 0) {
      shares = Vector::Map(own.valuesOf(place), own.perRow);
    } else {
      shares =
          foldingOf(problem_, own.valuesOf(place), own.perRow).topRightCorner(problem_.terms(), own.perRow).transpose();
    }
  }

  // For each loading, what the fields add.
  std::vector<Drawn> drawFields(RandomStream random, const Context& context) const {
    std::vector<Drawn> sums(loadings_.size(), Drawn::Zero());
    std::vector<Drawn> field;
    for (int kind = 0; kind < countOf(fields_); ++kind) {
      for (int k = 0; k < problem_.terms(); ++k) {
        if (!fields_[kind].has(k)) continue;
        fields_[kind].draw(k, random.branch(kind).branch(k), field, context);
        for (int i = 0; i < countOf(loadings_); ++i) {
          const auto [spot, row] = loadings_[i];
          sums[i] +=
              static_cast<float>(row[k] - fits_.covariance.centers[k] * row[0]) * field[fields_[kind].placeOf(spot)];
        }
      }
    }
    return sums;
  }

  // Adds Xδ + e.
  void completeFittedRows(const SurfaceErrors& errors, RandomStream random, std::vector<Drawn>& drawn) const {
    Vector parts(problem_.terms());
    for (int r = 0; r < problem_.rowCount(); ++r) {
      const int site = problem_.siteOf(r);
      fits_.covariance.noiseAt(problem_, problem_.visitOf(r), parts.data());
      drawn[r] += static_cast<float>(std::sqrt(parts.sum())) * random.normals() +
                  errors.at(fits_.surfaces[0].partition, site, problem_.basis(site).data(), problem_.basisSize(),
                            problem_.row(r));
      if (problem_.effects() == nullptr) continue;
      for (SparseRows::InnerIterator entry(problem_.effects()->reduced(), r); entry; ++entry)
        drawn[r] += static_cast<float>(entry.value()) * errors.effects[entry.index()];
    }
  }

  Drawn errorOfEffects(const Value& value, const SurfaceErrors& errors, RandomStream strangers) const {
    const EffectDesign& own = value.batch.places.effects;
    const std::vector<int>& keys = value.batch.strangers;
    Drawn total = Drawn::Zero();
    for (int e = 0; e < own.perRow; ++e) {
      const int column = own.columnsOf(value.place)[e];
      const int key = keys.empty() ? 0 : keys[static_cast<Index>(value.place) * own.perRow + e];
      const auto share = static_cast<float>(value.shares[e]);
      if (key == 0) {
        total += share * errors.effects[column];
      } else {
        total += share * surfaces_.deviationOfEffect(column) * strangers.branch(column).branch(key).normals();
      }
    }
    return total;
  }

  double predictionOf(const Value& value, int fit, const Stencil& stencil, int site) const {
    const Surfaces& surfaces = fits_.surfaces[fit];
    const Places& places = value.batch.places;
    double total = Vector::Map(value.row + problem_.terms(), problem_.globals()).dot(surfaces.gamma);
    for (int k = 0; k < problem_.terms(); ++k) {
      if (value.row[k] == 0) continue;
      total += value.row[k] * surfaces.alpha[k].col(surfaces.partition[k][site]).dot(places.basis->col(value.place));
    }
    for (int j = 0; j < countOf(stencil.rows); ++j)
      total += stencil.weights(j, value.index) * residuals_(fit, stencil.rows[j]);
    for (int e = 0; e < places.effects.perRow; ++e)
      total += value.shares[e] * surfaces.effects[places.effects.columnsOf(value.place)[e]];
    return total;
  }

  // Most draws share their fit and their clusters with the one before.
  template <class Row>
  void addPredictions(const Value& value, const std::vector<Stencil>& shores, const Sides& sides, const int* fits,
                      Row values) const {
    double prediction = 0;
    for (int d = 0; d < values.size(); ++d) {
      const auto [shore, site] = sides[d];
      if (d == 0 || fits[d] != fits[d - 1] || shore != sides[d - 1].shore ||
          !inSameClusters(fits_.surfaces[fits[d]].partition, site, sides[d - 1].site))
        prediction = predictionOf(value, fits[d], shores[shore], site);
      values[d] += prediction;
    }
  }

  const Problem& problem_;
  const KrigedFits& fits_;
  const Matrix& residuals_;
  std::vector<std::shared_ptr<const Targets>> batches_;
  Matrix units_;  // the rows that pick each coefficient
  SurfaceDraws surfaces_;
  std::vector<std::vector<Stencil>> stencils_;  // by place
  std::vector<Loading> loadings_;               // the fitted rows, and then the values
  std::vector<PriorFields> fields_;
};

JointDraws::JointDraws(const Kriging& kriging, const std::vector<std::shared_ptr<const Targets>>& batches, int count,
                       std::uint64_t seed, const Context& context, const std::vector<Spot>& others)
    : seed_(seed) {
  require(count >= 1 && count <= 1 << 20, "from 1 to 2^20 draws");
  for (const auto& batch : batches) values_ += batch->places.points.size() * valuesAtPlace(kriging.problem(), *batch);
  // A systematic sample gives each fit its share as nearly as can be.
  double reached = RandomStream(seed).branch(kDrawnFits).uniform();
  for (int g = 0; g < kriging.groups(); ++g) {
    const std::vector<double>& weights = kriging.group(g).fits().weights;
    const std::size_t before = fitOf_.size();
    for (int m = 0; m < countOf(weights); ++m) {
      reached += count * weights[m];
      const bool last = g + 1 == kriging.groups() && m + 1 == countOf(weights);
      fitOf_.resize(last ? count : std::min(count, static_cast<int>(reached)), m);
    }
    groupOf_.resize(fitOf_.size(), g);
    groups_.push_back(fitOf_.size() > before ? std::make_unique<const Group>(kriging, g, batches, others, context)
                                             : nullptr);
  }
}

JointDraws::JointDraws(JointDraws&& other) noexcept = default;
JointDraws::~JointDraws() = default;

Matrix JointDraws::draw(int first, int end, const Context& context) const {
  require(first >= 0 && first % kDrawsAtOnce == 0 && first <= end && end <= countOf(fitOf_), "some of the draws");
  Matrix values(values_, end - first);
  context.parallelRanges(end - first, kDrawsAtOnce, [&](int from, int to, int) {
    while (from < to) {
      const int* groups = &groupOf_[first + from];
      const int count = static_cast<int>(std::count(groups, groups + (to - from), *groups));
      const RandomStream random = RandomStream(seed_).branch(kDrawnFits).branch(first + from);
      groups_[*groups]->draw(&fitOf_[first + from], random, values.middleCols(from, count), context);
      from += count;
    }
  });
  return values;
}

}  // namespace scvc
