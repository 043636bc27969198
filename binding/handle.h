#pragma once

#include <napi.h>

#include <memory>
#include <typeinfo>

#include "support/failure.h"

namespace scvc::binding {

// A native object that JavaScript holds. Jobs share it, so releasing the handle is safe at any time.
struct Handle {
  std::shared_ptr<const void> object;
  const std::type_info* type;
  int64_t bytes;  // told to the garbage collector, for objects that nothing releases explicitly
};

Napi::Value wrapHandle(Napi::Env env, Handle handle);
Handle& unwrapHandle(const Napi::Value& value);

template <class T>
Napi::Value toHandle(Napi::Env env, std::shared_ptr<const T> object, int64_t bytes = 0) {
  return wrapHandle(env, {std::move(object), &typeid(T), bytes});
}

template <class T>
std::shared_ptr<const T> fromHandle(const Napi::Value& value) {
  const Handle& handle = unwrapHandle(value);
  require(*handle.type == typeid(T) && handle.object != nullptr, "a live handle of the right kind");
  return std::static_pointer_cast<const T>(handle.object);
}

}  // namespace scvc::binding
