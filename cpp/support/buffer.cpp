#include "support/buffer.h"

#include <cstring>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace scvc {
namespace {

constexpr std::align_val_t kAlignment{64};
#ifdef __linux__
constexpr std::size_t kMapped = std::size_t{1} << 21;
#endif

void* allocate(std::size_t bytes) {
#ifdef __linux__
  if (bytes >= kMapped) {
    void* pages = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) throw std::bad_alloc();
    preferHugePages(pages, bytes);
    return pages;
  }
#endif
  return std::memset(::operator new(bytes, kAlignment), 0, bytes);
}

}  // namespace

void preferHugePages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef __linux__
  if (std::align(kMapped, kMapped, memory, bytes) != nullptr) madvise(memory, bytes / kMapped * kMapped, MADV_HUGEPAGE);
#endif
}

Buffer::Buffer(std::size_t size)
    : data_(static_cast<double*>(allocate(size * sizeof(double))), Release{size * sizeof(double)}) {}

void Buffer::Release::operator()(double* data) const {
#ifdef __linux__
  if (bytes >= kMapped) {
    munmap(data, bytes);
    return;
  }
#endif
  ::operator delete(data, kAlignment);
}

}  // namespace scvc
