// Gibbs's sweeps over the cuts of a window. Whether a site crosses cannot be predicted, so nothing branches on it.
#include "kernels/isa/lanes.h"

namespace scvc::SCVC_ISA {
namespace {

constexpr int kBlock = 8;       // sites, whose entries of Au stay in registers
constexpr int kKeptSweeps = 8;  // that are tallied together

class Chains {
 public:
  Chains(const CutProblem& problem, const CutChains& chains, int first)
      : problem_(problem),
        chains_(chains),
        first_(first),
        state_(2, problem.sites),
        kept_(problem.sites + 1, kKeptSweeps),
        log_(new Crossing[2 * problem.sites + 1]),
        applied_(new int[problem.sites]()) {
    for (int i = 0; i < problem.sites; ++i) u_[i] = au_[i] = splat(0);
    sweep<true>(chains.sides);
  }

  // At the start, sites cross wherever `thresholds` has a 1.
  template <bool kStart = false>
  void sweep(const double* thresholds) {
    int i = 0;
    for (; i + kBlock <= problem_.sites; i += kBlock) sweepBlock<kBlock, kStart>(i, thresholds);
    for (; i < problem_.sites; ++i) sweepBlock<1, kStart>(i, thresholds);
    // Every block has seen the crossings of the sweep before.
    const int stale = applied_[0];
    for (int entry = stale; entry < logged_; ++entry) log_[entry - stale] = log_[entry];
    for (int site = 0; site < problem_.sites; ++site) applied_[site] -= stale;
    logged_ -= stale;
  }

  void keep(int place) {
    add(chains_.explained, 0, cut_.explained);
    add(chains_.information, 0, cut_.information);
    for (int i = 0; i < problem_.sites; ++i) kept_[i][place] = u_[i];
    kept_[problem_.sites][place] = cut_.pull / cut_.information;
  }

  void tally(int count) {
    const Pack* jump = kept_[problem_.sites];
    for (int i = 0; i < problem_.sites; ++i) {
      store(at(chains_.sides, i), u_[i]);
      for (int link = problem_.start[i]; link < problem_.start[i + 1] && problem_.other[link] > i; ++link) {
        Pack cuts = splat(0);
        Pack jumps = cuts;
        for (int place = 0; place < count; ++place) {
          const Pack step = kept_[problem_.other[link]][place] - kept_[i][place];
          cuts = fused(step, step, cuts);
          jumps = fused(step, jump[place], jumps);
        }
        add(chains_.cuts, link, cuts);
        add(chains_.jumps, link, jumps);
      }
    }
  }

 private:
  struct Cut {
    Pack pull;  // bᵀu
    Pack information;
    Pack explained;
  };

  // Of a site, in at least one chain.
  struct Crossing {
    Pack step;  // −1, 0 or 1
    const double* column;
  };

  template <class Value>
  Value* at(Value* array, int item) const {
    return array + item * kChains + first_;
  }
  void add(double* array, int item, Pack value) const { store(at(array, item), load(at(array, item)) + value); }

  // What crossing may cost in the fit, beside its edges. A site must have a neighbour on each side.
  Pack allowance(int i, Pack step, Pack threshold) const {
    Pack ones = splat(0);
    Pack all = ones;
    for (int link = problem_.start[i]; link < problem_.start[i + 1]; ++link) {
      ones = fused(u_[problem_.other[link]], splat(problem_.weight[link]), ones);
      all = all + splat(problem_.weight[link]);
    }
    const Pack slack = fused(step * splat(problem_.edgeCost), ones + ones - all, threshold);
    return ifPositive(smaller(ones, all - ones), slack, splat(-HUGE_VAL));
  }

  // A block's entries of Au catch up with the log only when it is their turn.
  template <int kSites, bool kStart>
  void sweepBlock(int first, const double* thresholds) {
    Pack au[kSites];
    SCVC_UNROLL for (int j = 0; j < kSites; ++j) au[j] = au_[first + j];
    int logged = logged_;
    for (int entry = applied_[first]; entry < logged; ++entry) {
      const auto [step, column] = log_[entry];
      SCVC_UNROLL for (int j = 0; j < kSites; ++j) au[j] = fused(step, splat(column[first + j]), au[j]);
    }
    applied_[first] = logged;
    SCVC_UNROLL for (int j = 0; j < kSites; ++j) au_[first + j] = au[j];

    Cut cut = cut_;
    SCVC_UNROLL for (int j = 0; j < kSites; ++j) {
      const int i = first + j;
      const double* column = problem_.a + i * problem_.sites;
      const Pack step = splat(1) - u_[i] - u_[i];
      const Pack pull = fused(step, splat(problem_.b[i]), cut.pull);
      const Pack information = fused(step + step, au[j], cut.information + splat(column[i]));
      Pack margin = load(at(thresholds, i));
      // The test is times the information, so that it need not wait for the division.
      if (!kStart) margin = fused(allowance(i, step, margin) - cut.explained, information, pull * pull);
      cut = {ifPositive(margin, pull, cut.pull), ifPositive(margin, information, cut.information),
             ifPositive(margin, pull * pull / information, cut.explained)};
      const Pack taken = ifPositive(margin, step, splat(0));
      u_[i] = u_[i] + taken;
      SCVC_UNROLL for (int later = j + 1; later < kSites; ++later) au[later] =
          fused(taken, splat(column[first + later]), au[later]);
      log_[logged] = {taken, column};
      logged += static_cast<int>(anyPositive(margin));
    }
    cut_ = cut;
    logged_ = logged;
  }

  const CutProblem problem_;
  const CutChains chains_;
  int first_;
  PackMatrix state_;
  Pack* u_ = state_[0];
  Pack* au_ = state_[1];
  Cut cut_{splat(0), splat(problem_.ridge), splat(0)};
  PackMatrix kept_;  // by site, u after each of the last sweeps; and then the jump
  std::unique_ptr<Crossing[]> log_;
  std::unique_ptr<int[]> applied_;  // by a block's first site: how much of the log it has seen
  int logged_ = 0;
};

}  // namespace

void sweepCuts(const CutProblem& problem, const CutChains& chains) {
  for (int first = 0; first < kChains; first += kLanes) {
    Chains lanes(problem, chains, first);
    for (int sweep = 0; sweep < chains.sweeps; ++sweep) {
      lanes.sweep(chains.thresholds + static_cast<Index>(sweep) * chains.stride);
      lanes.keep(sweep % kKeptSweeps);
      if ((sweep + 1) % kKeptSweeps == 0 || sweep + 1 == chains.sweeps) lanes.tally(sweep % kKeptSweeps + 1);
    }
  }
}

}  // namespace scvc::SCVC_ISA
