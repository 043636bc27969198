#pragma once

#include <cstdint>

#include "support/failure.h"

// Samples by the golden ratio's sequence, which cannot fall in step with a panel's times or a grid's rows.
namespace scvc {

// From 0 to 1.
inline double goldenShare(double index) {
  const double turns = index * 0.6180339887498949;
  return turns - std::floor(turns);
}

// Picks about this share of the indices.
inline bool isSampled(int index, double share) { return goldenShare(index) < share; }

// At most so many of the items: one from each of as many equal runs.
template <class Item>
std::vector<Item> evenSample(const std::vector<Item>& items, std::int64_t most) {
  const auto count = std::min<std::int64_t>(most, countOf(items));
  std::vector<Item> sample;
  for (std::int64_t i = 0; i < count; ++i) {
    const std::int64_t begin = i * countOf(items) / count;
    const std::int64_t length = (i + 1) * countOf(items) / count - begin;
    const double offset = goldenShare(static_cast<double>(i + 1)) * static_cast<double>(length);
    sample.push_back(items[begin + static_cast<std::int64_t>(offset)]);
  }
  return sample;
}

}  // namespace scvc
