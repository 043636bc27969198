#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace scvc {

// A thread with a stack of a stated size, which std::thread cannot ask for. It is joined as it is destroyed.
class Thread {
 public:
  // The body must not throw.
  Thread(std::size_t stackBytes, std::function<void()> body);
  Thread(Thread&&) noexcept;
  ~Thread();

 private:
  struct Running;
  std::unique_ptr<Running> running_;
};

}  // namespace scvc
