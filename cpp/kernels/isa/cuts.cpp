// Gibbs's sweeps over the cuts of a window.
#include "kernels/isa/lanes.h"

namespace scvc::SCVC_ISA {
namespace {

class Chains {
 public:
  Chains(const CutProblem& problem, const CutChains& chains, int first)
      : problem_(problem), chains_(chains), first_(first), state_(2, problem.sites), u_(state_[0]), au_(state_[1]) {
    information_ = splat(problem.ridge);
    for (int i = 0; i < problem.sites; ++i) u_[i] = au_[i] = splat(0);
    for (int i = 0; i < problem.sites; ++i) cross(i, load(at(chains.sides, i)));
  }

  // A site may cross if it has a neighbour on each side.
  void sweep(const double* thresholds) {
    for (int i = 0; i < problem_.sites; ++i) {
      Pack ones = splat(0);
      double all = 0;
      for (int link = problem_.start[i]; link < problem_.start[i + 1]; ++link) {
        ones = fused(u_[problem_.other[link]], splat(problem_.weight[link]), ones);
        all += problem_.weight[link];
      }
      const Pack zeros = splat(all) - ones;
      const Pack step = splat(1) - u_[i] - u_[i];
      const Pack pull = fused(step, splat(problem_.b[i]), pull_);
      const Pack change = fused(step * splat(problem_.edgeCost), zeros - ones,
                                pull_ * pull_ / information_ - pull * pull / informationAfter(i, step));
      const Pack margin = smaller(load(at(thresholds, i)) - change, smaller(ones, zeros));
      cross(i, wherePositive(margin, step));
    }
  }

  void tally() {
    const Pack jump = pull_ / information_;
    add(chains_.explained, 0, pull_ * jump);
    add(chains_.information, 0, information_);
    for (int i = 0; i < problem_.sites; ++i) {
      store(at(chains_.sides, i), u_[i]);
      for (int link = problem_.start[i]; link < problem_.start[i + 1] && problem_.other[link] > i; ++link) {
        const Pack step = u_[problem_.other[link]] - u_[i];
        add(chains_.cuts, link, step * step);
        add(chains_.jumps, link, step * jump);
      }
    }
  }

 private:
  template <class Value>
  Value* at(Value* array, int item) const {
    return array + item * kChains + first_;
  }
  void add(double* array, int item, Pack value) const { store(at(array, item), load(at(array, item)) + value); }

  Pack informationAfter(int i, Pack step) const {
    return fused(step, fused(step, splat(problem_.a[i * problem_.sites + i]), au_[i] + au_[i]), information_);
  }

  // `step` is −1, 0 or 1.
  void cross(int i, Pack step) {
    if (sum(step * step) == 0) return;
    information_ = informationAfter(i, step);
    pull_ = fused(step, splat(problem_.b[i]), pull_);
    u_[i] = u_[i] + step;
    const double* column = problem_.a + i * problem_.sites;
    Pack* au = au_;
    SCVC_UNROLL for (int j = 0, sites = problem_.sites; j < sites; ++j) au[j] = fused(step, splat(column[j]), au[j]);
  }

  const CutProblem problem_;
  const CutChains chains_;
  int first_;
  PackMatrix state_;
  Pack* u_;
  Pack* au_;
  Pack pull_ = splat(0);  // bᵀu
  Pack information_;
};

}  // namespace

void sweepCuts(const CutProblem& problem, const CutChains& chains) {
  for (int first = 0; first < kChains; first += kLanes) {
    Chains lanes(problem, chains, first);
    for (int sweep = 0; sweep < chains.sweeps; ++sweep) {
      lanes.sweep(chains.thresholds + static_cast<Index>(sweep) * chains.stride);
      lanes.tally();
    }
  }
}

}  // namespace scvc::SCVC_ISA
