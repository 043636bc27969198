#pragma once

#include <cmath>
#include <vector>

namespace scvc {

// One term's pairs of sites that have some support.
struct Segments {
  static constexpr int kLasting = -1;
  static constexpr double kLeastSupport = 0.01;  // It spares a map with plain borders an entry for every edge.

  std::vector<int> from;
  std::vector<int> to;
  std::vector<double> support;
  std::vector<double> jump;
  std::vector<int> level;  // of the third axis

  void add(int first, int second, double chance, double change, int at = kLasting) {
    const double rounded = std::round(1000 * chance) / 1000;
    if (rounded < kLeastSupport) return;
    from.push_back(first);
    to.push_back(second);
    support.push_back(rounded);
    jump.push_back(change);
    level.push_back(at);
  }
};

}  // namespace scvc
