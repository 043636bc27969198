#pragma once

#include <algorithm>
#include <mutex>

namespace scvc::binding {

// One JavaScript environment's part in the account of memory that the whole process keeps.
class Ledger {
 public:
  struct Balance {
    bool granted;
    double capacity;  // for all reservations together
    double reserved;
  };

  Ledger() = default;
  ~Ledger() { giveBack(own_); }
  Ledger(const Ledger&) = delete;
  Ledger& operator=(const Ledger&) = delete;

  // `spare` is what the process could still take now. A lone reservation is always granted.
  Balance reserve(double bytes, double spare) {
    const std::lock_guard lock(mutex_);
    // The running fits have taken between none and all of what they reserved.
    capacity_ = std::clamp(capacity_, spare, spare + reserved_);
    const bool granted = reserved_ == 0 || reserved_ + bytes <= capacity_;
    if (granted) {
      reserved_ += bytes;
      own_ += bytes;
    }
    return {granted, capacity_, reserved_};
  }

  void giveBack(double bytes) {
    const std::lock_guard lock(mutex_);
    const double held = std::min(bytes, own_);
    reserved_ -= held;
    own_ -= held;
  }

 private:
  // Whole numbers of bytes, so that sums are exact.
  static inline double reserved_ = 0;
  static inline double capacity_ = 0;
  static inline std::mutex mutex_;
  double own_ = 0;
};

}  // namespace scvc::binding
