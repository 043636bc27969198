#include <cstdlib>
#include <string_view>

#include "kernels/kernels.h"

#if defined(SCVC_X64) && defined(_WIN32)
#include <windows.h>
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

const Kernels& select() {
#ifdef SCVC_X64
#ifdef _WIN32
  const bool hasAvx2 = IsProcessorFeaturePresent(PF_AVX2_INSTRUCTIONS_AVAILABLE);
  const bool hasAvx512 = IsProcessorFeaturePresent(PF_AVX512F_INSTRUCTIONS_AVAILABLE);
#else
  const bool hasAvx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  const bool hasAvx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
#endif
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
