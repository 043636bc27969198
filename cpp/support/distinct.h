#pragma once

#include <algorithm>
#include <vector>

namespace scvc {

// Leaves each value once, ascending.
template <class T>
void sortDistinct(std::vector<T>& values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

}  // namespace scvc
