#include "scc/descent.h"

namespace scvc::scc {
namespace {

struct Crossing {
  int cut;
  double time;  // the share of the way to the targets at which its jump is zero
};

// A jump of mere rounding counts as having reached zero.
void findCrossings(const Face& face, const std::vector<double>& position, std::vector<Crossing>& found) {
  found.clear();
  for (int c = 0; c < countOf(position); ++c) {
    const Cut& cut = face.cuts[c];
    if (!cut.open || cut.slope == 0 || (cut.slope > 0 ? cut.target : -cut.target) > cut.tolerance / 16) continue;
    const double span = position[c] - cut.target;
    found.push_back({c, position[c] * span > 0 ? std::min(1.0, position[c] / span) : 0});
  }
}

// Goes towards the face's minimum until a jump reaches zero, closes the earliest share of the cuts that would change
// sign, and solves again. Closing only the first is Lawson and Hanson's rule, which always descends. Returns whether
// it closed any others.
bool closeCuts(Face& face, double share, double damping, const Context& context) {
  std::vector<double> position;
  for (Cut& cut : face.cuts) {
    cut.open = true;
    position.push_back(cut.jump);
  }
  bool hasty = false;
  for (std::vector<Crossing> crossings;;) {
    face.solve(damping, context);
    findCrossings(face, position, crossings);
    if (crossings.empty()) return hasty;
    std::sort(crossings.begin(), crossings.end(), [](Crossing a, Crossing b) { return a.time < b.time; });
    const double first = crossings.front().time;
    const double last = crossings[static_cast<int>(share * (countOf(crossings) - 1))].time;
    hasty |= last > first;
    for (const auto& [cut, time] : crossings) face.cuts[cut].open = time > last * (1 + 1e-9);
    for (int c = 0; c < countOf(position); ++c) position[c] += first * (face.cuts[c].target - position[c]);
  }
}

}  // namespace

// Closing many cuts at once takes a few solves however large the tree, but may overshoot.
Outcome descend(Face& face, double damping, const Context& context) {
  double rounding = 1e-28;
  for (const Cut& cut : face.cuts) rounding += 1e-15 * std::abs(cut.slope * cut.jump);
  double change = 0;
  for (const double share : {1.0, 0.25, 0.0}) {
    const bool hasty = closeCuts(face, share, damping, context);
    change = face.objectiveChange();
    if (change < -rounding) return Outcome::lower;
    if (!hasty) break;
  }
  return change <= rounding ? Outcome::level : Outcome::higher;
}

}  // namespace scvc::scc
