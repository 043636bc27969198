#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <numeric>
#include <string>

#include "support/failure.h"
#include "support/pool.h"

namespace scvc {

// The length of a range whose items each take a few nanoseconds. A shorter one would not pay for waking a thread.
constexpr int kLightRange = 4096;

// What a long computation may use, and how it is watched and stopped from another thread.
class Context {
 public:
  // Without a pool, everything runs on the calling thread.
  Context() = default;
  // The weight says how large the whole computation is, beside others on the pool.
  Context(Pool& pool, int threads, double memory, double weight = 0)
      : pool_(&pool), threads_(std::clamp(threads, 1, pool.size())), memory_(memory), yieldsBelow_(weight / kLighter) {}

  int threads() const { return threads_; }

  void cancel() { cancelled_ = true; }
  // Throws once cancelled. A much lighter job that waits for a thread may borrow this one here.
  void checkpoint() const {
    if (cancelled_.load(std::memory_order_relaxed)) throw Failure(Failure::Kind::cancelled, "Cancelled.");
    if (pool_ != nullptr && pool_->hasJobLighterThan(yieldsBelow_)) giveWay();
  }

  void report(double fraction) { progress_.store(fraction, std::memory_order_relaxed); }
  double progress() const { return progress_.load(std::memory_order_relaxed); }

  // For allocations whose size cannot be foreseen. With overcommit, trying one that is too large kills the process.
  void requireMemory(double bytes, const char* purpose) const {
    if (bytes <= memory_) return;
    const auto megabytes = [](double amount) { return std::to_string(std::llround(amount / 1e6)) + " MB"; };
    throw Failure(Failure::Kind::memory, std::string(purpose) + " would need about " + megabytes(bytes) + ", but " +
                                             megabytes(memory_) + " is available.");
  }

  // The body's result must depend on its index alone; the slot, under threads(), only picks scratch space.
  // Loops may nest. Each has slots of its own, and all together use no more than threads().
  template <class Body>
  void parallelFor(int count, const Body& body) const {
    const auto checked = [&](int index, int slot) {
      checkpoint();
      body(index, slot);
    };
    if (threads_ > 1) {
      pool_->parallelFor(count, threads_, checked);
    } else {
      for (int index = 0; index < count; ++index) checked(index, 0);
    }
  }

  // Calls body(begin, end, slot) on consecutive ranges of the given length.
  template <class Body>
  void parallelRanges(int count, int length, const Body& body) const {
    parallelFor((count + length - 1) / length,
                [&](int index, int slot) { body(index * length, std::min(count, (index + 1) * length), slot); });
  }

  // The sum of body(begin, end) over such ranges, in their order.
  template <class Body>
  double sumOverRanges(int count, int length, const Body& body) const {
    std::vector<double> parts((count + length - 1) / length);
    parallelRanges(count, length, [&](int begin, int end, int) { parts[begin / length] = body(begin, end); });
    return std::accumulate(parts.begin(), parts.end(), 0.0);
  }

  // Runs two independent steps. A thread that one leaves idle helps with the other's loops.
  template <class First, class Second>
  void together(const First& first, const Second& second) const {
    parallelFor(2, [&](int index, int) { index == 0 ? void(first()) : void(second()); });
  }

 private:
  using Clock = std::chrono::steady_clock;

  // Jobs of like size gain nothing by interrupting each other, and the ratio bounds how deep interruptions nest.
  static constexpr double kLighter = 4;
  // A job lends this much time and half of its age, so a stream of light jobs cannot starve it.
  static constexpr std::chrono::seconds kFreeLoan{1};

  void giveWay() const {
    const Clock::time_point start = Clock::now();
    if (Clock::duration(lent_) > kFreeLoan + (start - created_) / 2) return;
    pool_->runJobLighterThan(yieldsBelow_);
    lent_ += (Clock::now() - start).count();
  }

  Pool* pool_ = nullptr;
  int threads_ = 1;
  double memory_ = HUGE_VAL;
  double yieldsBelow_ = 0;
  Clock::time_point created_ = Clock::now();
  mutable std::atomic<Clock::rep> lent_{0};
  std::atomic<bool> cancelled_{false};
  std::atomic<double> progress_{0};
};

}  // namespace scvc
