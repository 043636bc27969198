#include <cstdlib>
#include <string_view>

#include "kernels/kernels.h"

#if defined(SCVC_X64) && defined(_WIN32)
#include <windows.h>
#elif defined(SCVC_X64)
#include <cpuid.h>
#endif

namespace scvc {

namespace portable {
extern const Kernels kTable;
}
namespace avx2 {
extern const Kernels kTable;
}
namespace avx512 {
extern const Kernels kTable;
}

namespace {

#ifdef SCVC_X64
struct Features {
  bool avx2 = false;
  bool avx512 = false;
};

// Those that the processor has, and whose registers the system saves. __builtin_cpu_supports needs a table that zig's
// runtime lacks.
Features usableFeatures() {
#ifdef _WIN32
  return {IsProcessorFeaturePresent(PF_AVX2_INSTRUCTIONS_AVAILABLE) != 0,
          IsProcessorFeaturePresent(PF_AVX512F_INSTRUCTIONS_AVAILABLE) != 0};
#else
  constexpr unsigned kYmmState = 0x06;
  constexpr unsigned kZmmState = 0xe6;
  const auto has = [](unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; };
  unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
  if (__get_cpuid(1, &eax, &ebx, &ecx, &edx) == 0 || !has(ecx, bit_OSXSAVE | bit_AVX | bit_FMA)) return {};
  if (__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) == 0) return {};
  unsigned saved = 0;
  __asm__ volatile("xgetbv" : "=a"(saved), "=d"(edx) : "c"(0));
  return {has(saved, kYmmState) && has(ebx, bit_AVX2), has(saved, kZmmState) && has(ebx, bit_AVX512F | bit_AVX512DQ)};
#endif
}
#endif

const Kernels& select() {
#ifdef SCVC_X64
  const auto [hasAvx2, hasAvx512] = usableFeatures();
  const char* setting = std::getenv("SCVC_KERNELS");  // NOLINT(concurrency-mt-unsafe): read once, as the addon loads.
  const std::string_view widest = setting != nullptr ? setting : "";
  if (hasAvx2 && widest != "portable") return hasAvx512 && widest != "avx2" ? avx512::kTable : avx2::kTable;
#endif
  return portable::kTable;
}

}  // namespace

const Kernels& kernels() {
  static const Kernels& chosen = select();
  return chosen;
}

}  // namespace scvc
