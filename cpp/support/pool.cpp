#include "support/pool.h"

#include <algorithm>
#include <chrono>
#include <exception>
#include <utility>

namespace scvc {
namespace {

// Jobs and loops nest on one thread. This is what glibc usually gives; macOS gives 512 kB, and musl 128 kB.
constexpr std::size_t kStackBytes = std::size_t{8} << 20;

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
  Loop(const Body& loopBody, int loopCount, int threads)
      : body(loopBody), count(loopCount), vacancies(std::min(threads, count) - 1), spareThreads(threads - 1) {}

  void work(int slot) {
    Loop* const before = std::exchange(running, this);
    try {
      for (int index = next++; index < count; index = next++) body(index, slot);
    } catch (...) {
      next = count;
      if (!failed.exchange(true)) error = std::current_exception();
    }
    running = before;
  }

  bool isInside(const Loop& outer) const { return parent != nullptr && (parent == &outer || parent->isInside(outer)); }

  static inline thread_local Loop* running = nullptr;  // the innermost loop whose body this thread is in

  const Body& body;
  int count;
  int vacancies;     // the slots not yet taken
  int spareThreads;  // of an outermost loop: how many more may join it or the loops inside it
  Loop* parent = running;
  Loop* outermost = parent != nullptr ? parent->outermost : this;
  std::atomic<int> next{0};
  std::atomic<int> helping{0};
  std::atomic<bool> failed{false};
  std::exception_ptr error;
};

Pool::Pool(int threads) : size_(std::max(1, threads)) {
  try {
    for (int i = 0; i < size_; ++i) threads_.emplace_back(kStackBytes, [this] { serve(); });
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
  threads_.clear();
}

void Pool::submit(std::function<void()> job, bool urgent, double weight) {
  {
    const std::lock_guard lock(mutex_);
    jobs_.insert(urgent ? jobs_.begin() : jobs_.end(), {std::move(job), weight});
    lightest_ = std::min(lightest_.load(), weight);
  }
  ++offers_;
  offered_.notify_one();
}

std::function<void()> Pool::take(const std::deque<Job>::iterator& job) {
  std::function<void()> run = std::move(job->run);
  jobs_.erase(job);
  double lightest = std::numeric_limits<double>::infinity();
  for (const Job& other : jobs_) lightest = std::min(lightest, other.weight);
  lightest_ = lightest;
  return run;
}

void Pool::runJobLighterThan(double weight) {
  std::unique_lock lock(mutex_);
  const auto found = std::find_if(jobs_.begin(), jobs_.end(), [&](const Job& job) { return job.weight < weight; });
  // An idle thread will take it, and hold up nobody.
  if (found == jobs_.end() || idle_ > 0) return;
  const std::function<void()> job = take(found);
  lock.unlock();
  // Its loops are not nested in those of the job that it interrupts.
  Loop* const interrupted = std::exchange(Loop::running, nullptr);
  job();
  Loop::running = interrupted;
}

void Pool::parallelFor(int count, int threads, const Body& body) {
  if (std::min({threads, count, size_}) <= 1) {
    for (int index = 0; index < count; ++index) body(index, 0);
    return;
  }
  Loop loop(body, count, std::min(threads, size_));
  std::unique_lock lock(mutex_, std::defer_lock);
  acquire(lock);
  loops_.push_back(&loop);
  const int recruits = std::min(loop.vacancies, loop.outermost->spareThreads);
  ++offers_;
  lock.unlock();
  for (int i = 0; i < recruits; ++i) offered_.notify_one();
  if (loop.parent != nullptr) changed_.notify_all();

  loop.work(0);

  acquire(lock);
  loops_.erase(std::find(loops_.begin(), loops_.end(), &loop));
  awaitHelpers(loop, lock);
  lock.unlock();
  if (loop.error) std::rethrow_exception(loop.error);
}

// A loop with work left: one inside `within` or, without that, one that may take on another thread.
Pool::Loop* Pool::openLoop(const Loop* within) const {
  const auto found = std::find_if(loops_.begin(), loops_.end(), [&](const Loop* loop) {
    return loop->vacancies > 0 && loop->next < loop->count &&
           (within != nullptr ? loop->isInside(*within) : loop->outermost->spareThreads > 0);
  });
  return found != loops_.end() ? *found : nullptr;
}

// A thread is recruited unless it already counts among those of the outermost loop.
void Pool::help(Loop& loop, bool recruited, std::unique_lock<std::mutex>& lock) {
  const int slot = loop.vacancies--;
  if (recruited) --loop.outermost->spareThreads;
  ++loop.helping;
  lock.unlock();
  loop.work(slot);
  acquire(lock);
  if (recruited) ++loop.outermost->spareThreads;
  --loop.helping;
  changed_.notify_all();
}

// Meanwhile the thread helps with its helpers' own loops. Any other work could outlast them, and delay its return.
void Pool::awaitHelpers(const Loop& loop, std::unique_lock<std::mutex>& lock) {
  while (loop.helping > 0) {
    if (Loop* inner = openLoop(&loop)) {
      help(*inner, false, lock);
      continue;
    }
    const unsigned seen = offers_;
    lock.unlock();
    spinUntil([&] { return loop.helping == 0 || offers_ != seen; });
    acquire(lock);
    if (offers_ == seen) changed_.wait(lock, [&] { return loop.helping == 0 || openLoop(&loop) != nullptr; });
  }
}

void Pool::serve() {
  std::unique_lock lock(mutex_);
  for (;;) {
    if (!jobs_.empty()) {
      std::function<void()> job = take(jobs_.begin());
      // This thread may have just left a place in a loop, or been woken to fill one.
      if (openLoop(nullptr) != nullptr) offered_.notify_one();
      lock.unlock();
      job();
      job = nullptr;
      lock.lock();
    } else if (Loop* loop = openLoop(nullptr)) {
      help(*loop, true, lock);
      if (!jobs_.empty() || openLoop(nullptr) != nullptr) continue;
      const unsigned seen = offers_;
      lock.unlock();
      spinUntil([&] { return offers_ != seen; });
      acquire(lock);
    } else if (stopping_) {
      return;
    } else {
      ++idle_;
      offered_.wait(lock);
      --idle_;
    }
  }
}

}  // namespace scvc
