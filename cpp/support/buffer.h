#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace scvc {

// For memory that is yet to be touched, and will then be filled. That takes far fewer faults, where the system allows
// it.
void preferHugePages(void* memory, std::size_t bytes);

// Zeros, in such memory.
template <class Item>
std::vector<Item> largeVector(std::size_t size) {
  std::vector<Item> items;
  items.reserve(size);
  preferHugePages(items.data(), size * sizeof(Item));
  items.resize(size);
  return items;
}

// Zeroed doubles, aligned for any vector register. Large buffers go back to the system as soon as they are freed.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t size);

  double* data() { return data_.get(); }
  const double* data() const { return data_.get(); }

 private:
  struct Release {
    std::size_t bytes;
    void operator()(double* data) const;
  };
  std::unique_ptr<double, Release> data_;
};

}  // namespace scvc
