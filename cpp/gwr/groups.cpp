#include "gwr/groups.h"

namespace scvc::gwr {
namespace {

// Margins keep rounding, and so the unit, from choosing among equals.
void addGroups(const SiteTree& tree, int begin, int end, bool byMass, double grain, std::vector<Group>& groups) {
  if (end - begin == 1 || grain == 0) {
    for (int source = begin; source < end; ++source) groups.push_back({source, source + 1, source});
    return;
  }
  Point centroid{};
  double mass = 0;
  for (int source = begin; source < end; ++source) {
    for (int a = 0; a < 3; ++a) centroid[a] += tree.point(source)[a] / (end - begin);
    mass += tree.mass(source);
  }
  int middle = begin;
  double nearest = HUGE_VAL;
  double farthest = 0;
  for (int source = begin; source < end; ++source) {
    const double square = squaredDistance(centroid, tree.point(source));
    farthest = std::max(farthest, square);
    if (square >= nearest * (1 - 1e-6)) continue;
    nearest = square;
    middle = source;
  }
  if ((byMass ? mass : 2 * std::sqrt(farthest)) <= grain * (1 + 1e-6)) {
    groups.push_back({begin, end, middle});
    return;
  }
  addGroups(tree, begin, (begin + end) / 2, byMass, grain, groups);
  addGroups(tree, (begin + end) / 2, end, byMass, grain, groups);
}

}  // namespace

std::vector<Group> findGroups(const SiteTree& tree, bool byMass, double grain) {
  require(grain >= 0, "a non-negative grain");
  std::vector<Group> groups;
  addGroups(tree, 0, tree.sites(), byMass, grain, groups);
  return groups;
}

}  // namespace scvc::gwr
