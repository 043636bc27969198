#include "operation.h"

#include <new>
#include <stdexcept>

namespace scvc::binding {
namespace {

Delivery failure(const char* code, std::string message) {
  return [code, text = std::move(message)](Napi::Env env) {
    const Napi::Error error = Napi::Error::New(env, text);
    error.Value().Set("code", code);
    return error.Value();
  };
}

}  // namespace

Napi::Object toObject(Napi::Env env, const Surfaces& surfaces) {
  Napi::Object object = Napi::Object::New(env);
  object["labels"] = toTypedArrays<int32_t>(env, surfaces.partition);
  object["alpha"] = toTypedArrays<double>(env, surfaces.alpha);
  object["beta"] = toTypedArray<double>(env, surfaces.beta);
  object["gamma"] = toTypedArray<double>(env, surfaces.gamma);
  object["rss"] = surfaces.rss;
  return object;
}

Delivery currentFailure() {
  constexpr const char* kNoMemory = "The computation ran out of memory.";
  try {
    throw;
  } catch (const Failure& error) {
    constexpr const char* kCodes[] = {"INVALID_VALUE", "NUMERICAL_FAILURE", "OUT_OF_MEMORY", "CANCELLED"};
    return failure(kCodes[static_cast<int>(error.kind())], error.what());
  } catch (const std::bad_alloc&) {
    return failure("OUT_OF_MEMORY", kNoMemory);
  } catch (const std::length_error&) {
    return failure("OUT_OF_MEMORY", kNoMemory);
  } catch (const std::exception& error) {
    return failure("INTERNAL", error.what());
  }
}

}  // namespace scvc::binding
