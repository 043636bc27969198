#pragma once

#include <cmath>
#include <cstdint>

#include "support/matrix.h"

namespace scvc {

// One value in each of several draws. A draw's error needs few digits, and narrow numbers halve the time and memory.
constexpr int kDrawsAtOnce = 16;
using Drawn = Eigen::Array<float, kDrawsAtOnce, 1>;

// Steele, Lea and Flood's SplitMix64. Any number starts a stream at no cost, so each place can have its own.
class RandomStream {
 public:
  explicit RandomStream(std::uint64_t seed) : state_(seed) {}

  // An unrelated stream for each index. This one does not move.
  RandomStream branch(std::uint64_t index) const { return RandomStream(mixed(mixed(state_) + index)); }

  // On (0, 1).
  double uniform() { return (static_cast<double>(next() >> 12) + 0.5) * 0x1p-52; }

  // Box and Muller's transform.
  Drawn normals() {
    Eigen::Array<float, kDrawsAtOnce / 2, 1> radius, angle;
    for (int i = 0; i < kDrawsAtOnce / 2; ++i) {
      const std::uint64_t bits = next();
      radius[i] = static_cast<float>(static_cast<std::int32_t>(bits >> 33) | 1) * 0x1p-31F;
      angle[i] = static_cast<float>(static_cast<std::int32_t>(bits & 0xffffff)) * (6.2831853F * 0x1p-24F);
    }
    radius = (-2 * radius.log()).max(1e-20F).sqrt();
    Drawn result;
    result << radius * angle.cos(), radius * angle.sin();
    return result;
  }

  Drawn exponentials() {
    Drawn uniforms;
    for (float& value : uniforms) value = static_cast<float>(uniform());
    return -uniforms.log();
  }

 private:
  static std::uint64_t mixed(std::uint64_t z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }
  std::uint64_t next() { return mixed(state_ += 0x9e3779b97f4a7c15); }

  std::uint64_t state_;
};

}  // namespace scvc
