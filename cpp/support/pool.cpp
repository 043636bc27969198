#include "support/pool.h"

#include <algorithm>
#include <chrono>
#include <exception>

namespace scvc {
namespace {

// An ADMM iteration can be shorter than a sleep and a wake-up, so threads look out for a moment first.
template <class Condition>
bool spinUntil(const Condition& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::microseconds(200);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
  }
  return true;
}

void acquire(std::unique_lock<std::mutex>& lock) {
  if (!spinUntil([&] { return lock.try_lock(); })) lock.lock();
}

}  // namespace

struct Pool::Loop {
  Loop(const Body& loopBody, int loopCount, int helpers) : body(loopBody), count(loopCount), vacancies(helpers) {}

  void work(int slot) {
    try {
      for (int index = next++; index < count; index = next++) body(index, slot);
    } catch (...) {
      next = count;
      if (!failed.exchange(true)) error = std::current_exception();
    }
  }

  const Body& body;
  int count;
  int vacancies;
  std::atomic<int> next{0};
  std::atomic<int> helping{0};
  std::atomic<bool> failed{false};
  std::exception_ptr error;
};

Pool::Pool(int threads) : size_(std::max(1, threads)) {
  try {
    for (int i = 0; i < size_; ++i) threads_.emplace_back([this] { serve(); });
  } catch (...) {
    stop();
    throw;
  }
}

Pool::~Pool() { stop(); }

void Pool::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  offered_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void Pool::submit(std::function<void()> job, bool urgent) {
  {
    const std::lock_guard lock(mutex_);
    jobs_.insert(urgent ? jobs_.begin() : jobs_.end(), std::move(job));
  }
  ++offers_;
  offered_.notify_one();
}

void Pool::parallelFor(int count, int threads, const Body& body) {
  const int helpers = std::min({threads, count, size_}) - 1;
  if (helpers <= 0) {
    for (int index = 0; index < count; ++index) body(index, 0);
    return;
  }
  Loop loop(body, count, helpers);
  std::unique_lock lock(mutex_, std::defer_lock);
  acquire(lock);
  loops_.push_back(&loop);
  lock.unlock();
  ++offers_;
  for (int i = 0; i < helpers; ++i) offered_.notify_one();

  loop.work(0);

  acquire(lock);
  loops_.erase(std::remove(loops_.begin(), loops_.end(), &loop), loops_.end());
  lock.unlock();
  const auto alone = [&] { return loop.helping == 0; };
  if (!spinUntil(alone)) {
    lock.lock();
    finished_.wait(lock, alone);
  }
  if (loop.error) std::rethrow_exception(loop.error);
}

void Pool::help(std::unique_lock<std::mutex>& lock) {
  Loop& loop = *loops_.front();
  const int slot = loop.vacancies--;
  if (slot == 1) loops_.erase(loops_.begin());
  ++loop.helping;
  lock.unlock();
  loop.work(slot);
  acquire(lock);
  --loop.helping;  // The loop may be gone from here on.
  finished_.notify_all();
  if (!jobs_.empty() || !loops_.empty()) return;
  const unsigned seen = offers_;
  lock.unlock();
  spinUntil([&] { return offers_ != seen; });
  acquire(lock);
}

void Pool::serve() {
  std::unique_lock lock(mutex_);
  for (;;) {
    offered_.wait(lock, [&] { return stopping_ || !jobs_.empty() || !loops_.empty(); });
    if (!jobs_.empty()) {
      std::function<void()> job = std::move(jobs_.front());
      jobs_.pop_front();
      lock.unlock();
      job();
      job = nullptr;
      lock.lock();
    } else if (!loops_.empty()) {
      help(lock);
    } else {
      return;
    }
  }
}

}  // namespace scvc
