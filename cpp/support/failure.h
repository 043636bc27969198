#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace scvc {

// Why a computation gave no result. How an iteration ended is a status, never a Failure.
class Failure : public std::runtime_error {
 public:
  enum class Kind { invalidInput, numerical, memory, cancelled };

  Failure(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

inline void require(bool holds, const char* expectation) {
  if (!holds) throw Failure(Failure::Kind::invalidInput, std::string("Expected ") + expectation + ".");
}

inline Failure singularSystem() {
  return {Failure::Kind::numerical,
          "The equations are singular to working precision. Standardise the data, or raise the smoothing."};
}

// Runs a step that a search can do without. Returns why it failed, if it was singular, or too large for memory.
template <class Step>
std::optional<Failure> failureOf(const Step& step) {
  try {
    step();
    return std::nullopt;
  } catch (const Failure& failure) {
    if (failure.kind() != Failure::Kind::numerical && failure.kind() != Failure::Kind::memory) throw;
    return failure;
  }
}

inline bool allFinite(const std::vector<double>& values) {
  return std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); });
}

template <class T>
bool allWithin(const std::vector<T>& values, T low, T high) {
  int outside = 0;  // Without an early return, the loop is vectorised.
  for (const T value : values) outside |= static_cast<int>(!(value >= low)) | static_cast<int>(!(value <= high));
  return outside == 0;
}

template <class Container>
int countOf(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace scvc
