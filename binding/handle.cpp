#include "handle.h"

namespace scvc::binding {
namespace {

constexpr napi_type_tag kTag{0x9d1c5e7a40b3f286, 0x6f28c4d19a73e05b};

}  // namespace

Napi::Value wrapHandle(Napi::Env env, Handle handle) {
  auto owned = std::make_unique<Handle>(std::move(handle));
  const auto external = Napi::External<Handle>::New(env, owned.get(), [](Napi::Env owner, Handle* finished) {
    const std::unique_ptr<Handle> adopted(finished);
    int64_t total = 0;
    napi_adjust_external_memory(owner, -adopted->bytes, &total);
  });
  Napi::MemoryManagement::AdjustExternalMemory(env, owned.release()->bytes);
  external.TypeTag(&kTag);
  return external;
}

Handle& unwrapHandle(const Napi::Value& value) {
  require(value.IsExternal() && value.As<Napi::External<Handle>>().CheckTypeTag(&kTag), "a handle");
  return *value.As<Napi::External<Handle>>().Data();
}

}  // namespace scvc::binding
