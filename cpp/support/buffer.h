#pragma once

#include <cstddef>
#include <memory>

namespace scvc {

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
