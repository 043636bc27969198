// One core's limits, as JSON: its arithmetic rate, and its bandwidth over a working set of argv[1] bytes.
#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace {

#if defined(__AVX512F__)
constexpr std::size_t kLanes = 8;
#elif defined(__AVX__)
constexpr std::size_t kLanes = 4;
#else
constexpr std::size_t kLanes = 2;
#endif
using Vector = double __attribute__((vector_size(kLanes * sizeof(double))));

// Values pass through here so that the compiler can neither foresee nor discard them.
volatile double opaque = 0.5;

template <typename Work>
double bestSeconds(Work work) {
  double best = 1e9;
  for (int trial = 0; trial < 7; ++trial) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

// Enough independent multiply-adds to fill the pipelines, all in registers.
double flopsPerSecond() {
  constexpr std::size_t kChains = 12;
  constexpr std::size_t kSteps = 10'000'000;
  const double seconds = bestSeconds([] {
    const Vector half = Vector{} + opaque;
    std::array<Vector, kChains> chains{};
    for (Vector& chain : chains) chain += opaque;
    for (std::size_t step = 0; step < kSteps; ++step) {
#pragma GCC unroll 12
      for (Vector& chain : chains) chain = chain * half + half;
    }
    for (const Vector& chain : chains) opaque = chain[0] / 2;
  });
  return 2.0 * kLanes * kChains * kSteps / seconds;
}

// Like an iteration: one array is read and rewritten, another only read.
double bytesPerSecond(std::size_t workingSet) {
  const std::size_t count = std::max<std::size_t>(1, workingSet / (2 * sizeof(Vector)));
  const std::size_t passes = 1 + 500'000'000 / (count * 2 * sizeof(Vector));
  std::vector<Vector> state(count, Vector{} + opaque);
  const std::vector<Vector> data = state;
  const double seconds = bestSeconds([&] {
    for (std::size_t pass = 0; pass < passes; ++pass) {
      const double half = opaque;
      for (std::size_t i = 0; i < count; ++i) state[i] = state[i] * half + data[i];
      opaque = std::min(half, state[pass % count][0]);
    }
  });
  return 3.0 * sizeof(Vector) * static_cast<double>(count * passes) / seconds;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return EXIT_FAILURE;
  std::printf("{\"vectorBits\": %zu, \"flopsPerSecond\": %g, \"bytesPerSecond\": %g}\n", 64 * kLanes, flopsPerSecond(),
              bytesPerSecond(std::strtoull(argv[1], nullptr, 10)));
}
