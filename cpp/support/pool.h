#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <limits>
#include <mutex>
#include <vector>

#include "support/thread.h"

namespace scvc {

// A fixed set of threads for all fits, so that cores are never oversubscribed. A thread takes a waiting job if there
// is one, and otherwise helps with a running job's loop.
class Pool {
 public:
  // Called with the index, and with a slot under `threads` that no concurrent call of this loop shares.
  using Body = std::function<void(int index, int slot)>;

  explicit Pool(int threads);
  ~Pool();
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;

  int size() const { return size_; }

  // Jobs start in order of arrival, unless they are urgent or another gives way to them. The job must not throw.
  void submit(std::function<void()> job, bool urgent = false, double weight = 0);

  bool hasJobLighterThan(double weight) const { return lightest_.load(std::memory_order_relaxed) < weight; }

  // Runs the first waiting job under that weight, if any, on the calling thread.
  void runJobLighterThan(double weight);

  // Runs on the calling thread and up to `threads - 1` idle ones. Rethrows the first exception. Loops nested in it
  // share those threads: they use the ones that it leaves idle, and never add to them.
  void parallelFor(int count, int threads, const Body& body);

 private:
  struct Loop;
  struct Job {
    std::function<void()> run;
    double weight;
  };

  std::function<void()> take(const std::deque<Job>::iterator& job);
  void serve();
  Loop* openLoop(const Loop* within) const;
  void help(Loop& loop, bool recruited, std::unique_lock<std::mutex>& lock);
  void awaitHelpers(const Loop& loop, std::unique_lock<std::mutex>& lock);
  void stop();

  int size_;
  std::mutex mutex_;
  std::condition_variable offered_;  // wakes idle threads
  std::condition_variable changed_;  // wakes those that await their helpers
  std::deque<Job> jobs_;
  std::atomic<double> lightest_{std::numeric_limits<double>::infinity()};  // among jobs_
  std::vector<Loop*> loops_;                                               // outer ones first
  std::atomic<unsigned> offers_{0};
  int idle_ = 0;
  bool stopping_ = false;
  std::vector<Thread> threads_;
};

}  // namespace scvc
