#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "ledger.h"
#include "operation.h"

namespace scvc::binding {

// Runs the jobs of one JavaScript environment (the main thread, or a worker) on the pool that the whole process shares.
// libuv's pool is never used, so file and DNS calls keep answering.
class Runtime {
 public:
  explicit Runtime(Napi::Env env);

  // Returns the job's number. Later, `callback(error, result)` is called once.
  int start(Napi::Env env, Work work, const Arguments& limits, const Napi::Function& callback);
  void cancel(int job);
  double progress(int job) const;

  // Drops the object on a pool thread, as returning gigabytes to the system takes a while.
  void discard(std::shared_ptr<const void> object);

  Ledger& ledger() { return *ledger_; }

 private:
  struct Job;
  struct Channel;

  static void deliver(Napi::Env env, Napi::Function unused, Runtime* runtime, void* data);
  void shutDown();

  std::shared_ptr<Pool> pool_;
  std::shared_ptr<Channel> channel_;
  std::map<int, std::pair<std::shared_ptr<Job>, Napi::FunctionReference>> jobs_;
  std::shared_ptr<Ledger> ledger_ = std::make_shared<Ledger>();
  int nextJob_ = 0;
};

}  // namespace scvc::binding
