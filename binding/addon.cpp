// The addon's entry points. No C++ exception may pass them.
#include "handle.h"
#include "kernels/kernels.h"
#include "runtime.h"

namespace scvc::binding {
namespace {

using Info = const Napi::CallbackInfo&;

Runtime& runtimeOf(Info info) { return *info.Env().GetInstanceData<Runtime>(); }

Operations allOperations() {
  Operations all;
  for (const auto group :
       {admmOperations, clusterOperations, familyOperations, frontOperations, gwrOperations, defaultOperations,
        krigingOperations, regressionOperations, sccOperations, spatialOperations}) {
    all.merge(group());
  }
  return all;
}

// From the arguments (name, input).
Work prepare(Info info) {
  require(info[0].IsString(), "an operation's name");
  const std::string name = info[0].As<Napi::String>();
  static const Operations operations = allOperations();
  const auto found = operations.find(name);
  if (found == operations.end()) throw Failure(Failure::Kind::invalidInput, "There is no operation " + name + ".");
  return found->second(Arguments(info[1]));
}

int jobOf(Info info) {
  require(info[0].IsNumber(), "a job's number");
  return info[0].As<Napi::Number>();
}

Napi::Value start(Info info) {
  require(info[3].IsFunction(), "a callback");
  const int job = runtimeOf(info).start(info.Env(), prepare(info), Arguments(info[2]), info[3].As<Napi::Function>());
  return Napi::Number::New(info.Env(), job);
}

Napi::Value runNow(Info info) {
  Context context;
  return prepare(info)(context)(info.Env());
}

Napi::Value cancel(Info info) {
  runtimeOf(info).cancel(jobOf(info));
  return info.Env().Undefined();
}

Napi::Value progress(Info info) { return Napi::Number::New(info.Env(), runtimeOf(info).progress(jobOf(info))); }

Napi::Value release(Info info) {
  runtimeOf(info).discard(std::move(unwrapHandle(info[0]).object));
  return info.Env().Undefined();
}

double bytesOf(const Napi::Value& value) {
  const double bytes = value.IsNumber() ? value.As<Napi::Number>().DoubleValue() : -1;
  require(std::isfinite(bytes) && bytes >= 0, "a number of bytes");
  return std::ceil(bytes);
}

Napi::Value reserve(Info info) {
  const Ledger::Balance balance = runtimeOf(info).ledger().reserve(bytesOf(info[0]), bytesOf(info[1]));
  Napi::Object result = Napi::Object::New(info.Env());
  result["granted"] = balance.granted;
  result["capacity"] = balance.capacity;
  result["reserved"] = balance.reserved;
  return result;
}

Napi::Value giveBack(Info info) {
  runtimeOf(info).ledger().giveBack(bytesOf(info[0]));
  return info.Env().Undefined();
}

template <Napi::Value (*kEntry)(Info)>
Napi::Value guarded(Info info) {
  try {
    return kEntry(info);
  } catch (const Napi::Error&) {
    throw;
  } catch (...) {
    throw Napi::Error(info.Env(), currentFailure()(info.Env()));
  }
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(std::make_unique<Runtime>(env).release());
  exports["start"] = Napi::Function::New(env, guarded<start>);
  exports["runNow"] = Napi::Function::New(env, guarded<runNow>);
  exports["cancel"] = Napi::Function::New(env, guarded<cancel>);
  exports["progress"] = Napi::Function::New(env, guarded<progress>);
  exports["release"] = Napi::Function::New(env, guarded<release>);
  exports["reserve"] = Napi::Function::New(env, guarded<reserve>);
  exports["giveBack"] = Napi::Function::New(env, guarded<giveBack>);
  exports["kernels"] = kernels().name;
  return exports;
}

}  // namespace
}  // namespace scvc::binding

using scvc::binding::initialize;
NODE_API_MODULE(scvc, initialize)
