#include "runtime.h"

#include <climits>
#include <deque>

namespace scvc::binding {
namespace {

// The last environment to leave joins the threads, before Node unloads their code.
std::shared_ptr<Pool> sharedPool(int threads) {
  static std::mutex mutex;
  static std::weak_ptr<Pool> current;
  const std::lock_guard lock(mutex);
  std::shared_ptr<Pool> pool = current.lock();
  if (pool == nullptr) current = pool = std::make_shared<Pool>(threads);
  return pool;
}

}  // namespace

struct Runtime::Job {
  Job(int number, Work task, Pool& pool, int threads, double memory, double weight)
      : id(number), work(std::move(task)), context(pool, threads, memory, weight) {}

  int id;
  Work work;
  Context context;
  Delivery delivery;
  bool failed = false;
};

// The way back to JavaScript. It outlives the environment, for the sake of jobs that are still running.
struct Runtime::Channel {
  std::mutex mutex;
  bool open = true;
  std::deque<int> finished;
  Napi::TypedThreadSafeFunction<Runtime, void, Runtime::deliver> wake;
};

Runtime::Runtime(Napi::Env env) : channel_(std::make_shared<Channel>()) {
  channel_->wake = decltype(channel_->wake)::New(env, "scvc", 0, 1, this);
  channel_->wake.Unref(env);
  // Hooks run in reverse order, so this one comes before Node closes `wake`.
  env.AddCleanupHook([](Runtime* runtime) { runtime->shutDown(); }, this);
}

void Runtime::shutDown() {
  {
    const std::lock_guard lock(channel_->mutex);
    channel_->open = false;
  }
  for (auto& [id, entry] : jobs_) entry.first->context.cancel();
  jobs_.clear();
  pool_.reset();
}

int Runtime::start(Napi::Env env, Work work, const Arguments& limits, const Napi::Function& callback) {
  if (pool_ == nullptr) pool_ = sharedPool(std::clamp(limits.integer("cores"), 1, 1024));
  nextJob_ = nextJob_ % INT_MAX + 1;
  const double weight = limits.number("weight");
  auto job = std::make_shared<Job>(nextJob_, std::move(work), *pool_, limits.integer("threads"),
                                   limits.number("memory"), weight);
  Napi::FunctionReference reference = Napi::Persistent(callback);
  // The job holds the ledger, so that a terminated worker's memory stays reserved until its jobs have stopped.
  auto run = [job, channel = channel_, ledger = ledger_] {
    try {
      job->context.checkpoint();
      job->delivery = job->work(job->context);
    } catch (...) {
      job->failed = true;
      job->delivery = currentFailure();
    }
    job->work = nullptr;
    const std::lock_guard lock(channel->mutex);
    if (!channel->open) return;
    channel->finished.push_back(job->id);
    channel->wake.NonBlockingCall();
  };
  pool_->submit(std::move(run), false, weight);
  if (jobs_.empty()) channel_->wake.Ref(env);
  jobs_.emplace(job->id, std::pair(job, std::move(reference)));
  return job->id;
}

void Runtime::deliver(Napi::Env env, Napi::Function /*unused*/, Runtime* runtime, void* /*data*/) {
  if (env == nullptr) return;
  std::unique_lock lock(runtime->channel_->mutex);
  if (!runtime->channel_->open) return;
  const int id = runtime->channel_->finished.front();
  runtime->channel_->finished.pop_front();
  lock.unlock();

  auto entry = runtime->jobs_.extract(id);
  const auto& [job, callback] = entry.mapped();
  if (runtime->jobs_.empty()) runtime->channel_->wake.Unref(env);
  Napi::Value value;
  try {
    value = job->delivery(env);
  } catch (...) {
    job->failed = true;
    value = currentFailure()(env);
  }
  job->delivery = nullptr;
  callback.Call({job->failed ? value : env.Null(), job->failed ? env.Undefined() : value});
}

void Runtime::cancel(int job) {
  const auto found = jobs_.find(job);
  if (found != jobs_.end()) found->second.first->context.cancel();
}

double Runtime::progress(int job) const {
  const auto found = jobs_.find(job);
  return found != jobs_.end() ? found->second.first->context.progress() : 1;
}

void Runtime::discard(std::shared_ptr<const void> object) {
  if (pool_ != nullptr) pool_->submit([held = std::move(object)] {}, true);
}

}  // namespace scvc::binding
