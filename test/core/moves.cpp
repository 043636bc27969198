#include "moves/moves.h"

#include <set>

#include "algebra.h"
#include "check.h"
#include "field_case.h"
#include "moves/descent.h"
#include "moves/relabeling.h"
#include "moves/tuning.h"

namespace scvc::checks {
namespace {

template <class Check>
void forEachCase(int side, const Check& check) {
  check(FieldCase(side, kSingleRows));
  check(FieldCase(side, kRepeatedRows));
  check(FieldCase(side, kRepeatedRows, false));
}

void expectDenseFit(const FieldCase& example, Trial& trial) {
  const Covariance covariance = trial.errors().covariance;
  const DenseFit dense = example.fit(trial.partition(), trial.ridge(), example.precision(trial));
  const double priorCost = example.study->fields ? example.study->fields->cost(covariance) : 0;
  const double tailsCost = trial.errors().tails ? trial.errors().tails->cost : 0;
  expectNear(trial.surfaces().beta, example.disc.data.surfacesAt(trial.partition(), dense.solution), 1e-5,
             "the coefficients");
  expectNear(trial.surfaces().gamma, dense.solution.bottomRows(example.problem().globals()), 1e-5,
             "the global coefficients");
  expectNear(trial.squares(), dense.squares, 1e-6, "the squares");
  expectNear(trial.posterior().df(), dense.df, 1e-6, "the degrees of freedom");
  expectNear(trial.score(), dense.score + priorCost + tailsCost, 1e-5, "the score");
}

// What rᵀQr / σ² gains when the coefficients move by `change`, p × sites.
double fixedChange(const FieldCase& example, const DenseFit& fit, const Matrix& q, const Matrix& change) {
  const Matrix shift = example.means(change);
  return sandwich(shift, q, shift - 2 * fit.residuals)(0) / (fit.squares / countOf(example.rows.sites));
}

// Of another partition over the trial's, with the surfaces held fixed.
double energyOf(const FieldCase& example, const Trial& trial, const DenseFit& fit, const Matrix& q,
                const Partition& other) {
  const Data& data = example.disc.data;
  const Matrix change = data.surfacesAt(other, fit.solution) - data.surfacesAt(trial.partition(), fit.solution);
  const double edges = example.cutWeight(other) - example.cutWeight(trial.partition());
  return fixedChange(example, fit, q, change) + example.settings.moveEdgeCost * edges;
}

// Planes alone, so that no ridge depends on a cluster's size, and a refit can only improve on fixed surfaces.
GridRecipe withPlanes(GridRecipe recipe) {
  recipe.basisSize = 3;
  return recipe;
}

}  // namespace

void checkTrial() {
  Draws draws(7);
  forEachCase(5, [&](const FieldCase& example) {
    Trial trial = example.trial(example.randomCells(3, draws));
    expectDenseFit(example, trial);
    // A few sites change cluster, and then most: both update the normal equations in place.
    Partition nudged = trial.partition();
    std::fill_n(nudged[1].begin(), 10, nudged[1][10]);
    for (const Partition& next : {nudged, example.randomCells(2, draws)}) {
      expect(trial.assign(next), "another partition");
      expectDenseFit(example, trial);
    }
    trial.setErrors(Errors::of(*example.study, example.covariance, {}, example.randomTails(draws)));
    expectDenseFit(example, trial);
    expect(trial.assign(nudged), "another partition");
    expectDenseFit(example, trial);
    trial.setRidge(withBendingClusters(trial.ridge()));
    expectDenseFit(example, trial);
    expect(trial.assign({example.study->borderless()[0], nudged[1]}), "a partition with borders in one term");
    expectDenseFit(example, trial);
  });
}

void checkMerges() {
  Draws draws(8);
  forEachCase(5, [&](const FieldCase& example) {
    Trial trial = example.trial(example.randomCells(3, draws));
    const Matrix q = example.precision(example.covariance);
    const double before = example.fit(trial.partition(), trial.ridge(), q).score;
    const std::vector<Merge> merges = scoreMerges(trial);
    expect(countOf(merges) >= 4, "a merge for each border");
    for (const Merge& merge : merges) {
      expectNear(merge.change, example.fit(applyMerges(trial, {merge}), trial.ridge(), q).score - before, 1e-5,
                 "a merge's change");
    }
  });
}

void checkRelabeling() {
  Draws draws(11);
  forEachCase(5, [&](const FieldCase& example) {
    const Trial trial = example.trial(example.randomCells(3, draws));
    const Matrix q = example.precision(example.covariance);
    const DenseFit fit = example.fit(trial.partition(), trial.ridge(), q);
    Relabeling state(trial);
    // Each cost must allow for the moves before it. Some moves are undone.
    double total = 0;
    for (int move = 0; move < 60; ++move) {
      const int site = draws.below(example.problem().sites());
      state.offer(site, {draws.below(4) - 1, draws.below(4) - 1});
      for (int swaps = draws.below(3); swaps > 0; --swaps) {
        total += state.cost(site);
        state.swap(site);
      }
    }
    expect(state.partition() != trial.partition(), "some sites to have moved");
    expectNear(total, energyOf(example, trial, fit, q, state.partition()), 1e-4, "the sum of the moves' costs");
  });
}

// Without fields an expansion is exact. Cluster 0 expands first, and the other's turn can only lower the energy.
void checkExpansion() {
  constexpr int kSide = 4;
  Draws draws(13);
  int moves = 0;
  for (int round = 0; round < 12; ++round) {
    FieldCase example(kSide, round % 2 == 0 ? kSingleRows : kRepeatedRows, false);
    example.settings.moveEdgeCost = 0.3;
    const Trial trial = example.trial({Labels(kSide * kSide), example.randomCells(2, draws)[1]});
    const Labels& start = trial.partition()[1];
    const Matrix q = example.precision(example.covariance);
    const DenseFit fit = example.fit(trial.partition(), trial.ridge(), q);
    const double energy = energyOf(example, trial, fit, q, moveBorders(trial));
    moves += energy < -0.1 ? 1 : 0;
    std::set<int> touching;
    const std::vector<int>& pairs = example.study->graph->pairs();
    for (std::size_t end = 0; end < pairs.size(); ++end) {
      if (start[pairs[end]] != 0 && start[pairs[end ^ 1]] == 0) touching.insert(pairs[end]);
    }
    for (int takers = 0; takers < 1 << touching.size(); ++takers) {
      Partition other = trial.partition();
      int bit = 0;
      for (const int site : touching) other[1][site] = ((takers >> bit++) & 1) != 0 ? 0 : start[site];
      expect(energy < energyOf(example, trial, fit, q, other) + 0.05, "no better choice of takers");
    }
    expect(moveBorders(trial, 1e6) == trial.partition(), "no site to pay a huge toll");
  }
  expect(moves >= 6, "borders that move");
}

void checkBorderMoves() {
  for (const GridRecipe& recipe : {kSingleRows, kRepeatedRows}) {
    const FieldCase example(7, withPlanes(recipe));
    // The disc, with the right half of the map's middle row wrongly outside it.
    Partition start{Labels(49), example.disc.inside};
    start[1][26] = start[1][25] = 0;
    Trial trial = example.trial(start);
    const Matrix q = example.precision(example.covariance);
    const DenseFit fit = example.fit(trial.partition(), trial.ridge(), q);
    const Partition moved = moveBorders(trial);
    const Matrix change = example.disc.data.surfacesAt(moved, fit.solution) - trial.surfaces().beta;
    const double predicted = fixedChange(example, fit, q, change);
    const double edges = example.cutWeight(moved) - example.cutWeight(trial.partition());
    expect(predicted + example.settings.moveEdgeCost * edges < -1, "a move that pays with the surfaces held fixed");
    expect(example.fit(moved, trial.ridge(), q).squares <= fit.squares + trial.variance() * predicted + 1e-9,
           "the refit to gain at least as much");
  }
}

void checkDescent() {
  Draws draws(12);
  forEachCase(6, [&](const FieldCase& example) {
    const double surcharge = example.settings.moveEdgeCost - example.settings.noiseEdgeCost;
    for (const int cells : {2, 4, 7}) {
      Trial trial = example.trial(example.randomCells(cells, draws));
      const double first = trial.score();
      const auto expectDownhill = [&](const std::string& name, double edgeCost, const std::function<void()>& step) {
        const auto cost = [&] { return trial.score() + edgeCost * example.cutWeight(trial.partition()); };
        const double before = cost();
        step();
        expect(cost() <= before, name + " not to go uphill");
      };
      expectDownhill("placing borders", surcharge, [&] { placeBorders(trial, 3); });
      expectDownhill("the descent", surcharge, [&] { descend(trial); });
      expectDownhill("scanning the smoothing", 0, [&] { scanSmoothing(trial); });
      expectDownhill("tuning the smoothing", 0, [&] { tuneSmoothing(trial, 2); });
      expectDownhill("tuning the fields", 0, [&] { tuneFields(trial, {1, 4096}); });
      expectDownhill("a second descent", surcharge, [&] { descend(trial); });
      expect(trial.score() < first - 1, "a random start to improve");
      if (cells == 2) expectDenseFit(example, trial);
      adaptErrors(trial, {1, 4096});
      expectDownhill("a descent under heavy tails", surcharge, [&] { descend(trial); });
      if (cells == 2) expectDenseFit(example, trial);
    }
  });
}

void checkClusterLimit() {
  Draws draws(16);
  FieldCase example(8, withPlanes(kRepeatedRows), false);
  // Cheap edges make ragged moves, which cut clusters in two.
  const double edgeCost = example.settings.moveEdgeCost = 0.2;
  const double borderCost = example.settings.noiseEdgeCost = 0.01;
  const auto most = [](const Trial& trial) {
    return std::max(labelCount(bySize(trial.partition()[0])), labelCount(bySize(trial.partition()[1])));
  };
  const auto cost = [&](const Trial& trial) {
    return trial.score() + (edgeCost - borderCost) * example.cutWeight(trial.partition());
  };
  int held = 0;
  for (int round = 0; round < 24; ++round) {
    const int cells = 2 + round % 6;
    const Trial start = example.trial(example.randomCells(cells, draws));
    const auto under = [&](double placeCost, int mostClusters) {
      Study study = *example.study;
      study.partitions = {nullptr, placeCost, 1, mostClusters};
      return Trial(share(study), start.partition(), start.ridge(), start.errors());
    };
    // A new cluster is either free, so that only the limit holds it back, or dearer than a move foresees.
    for (const auto& [placeCost, limit] : {std::pair(0.0, cells), {100.0, 50}}) {
      for (const bool merging : {false, true}) {
        Trial trial = under(placeCost, limit);
        const double before = cost(trial);
        merging ? descend(trial) : placeBorders(trial, 1);
        expect(most(trial) <= limit, "a start within the limit to stay within it");
        expect(cost(trial) <= before, "no step uphill within the limit");
      }
    }
    Trial unlimited = under(0, 50);
    placeBorders(unlimited, 1);
    held += most(unlimited) > cells ? 1 : 0;

    Trial crowded = under(0, cells / 2);
    descend(crowded);
    expect(most(crowded) <= cells / 2, "a start beyond the limit to end within it");
  }
  expect(held > 0, "a move that the limit holds back");
}

}  // namespace scvc::checks
