#pragma once

#include <napi.h>

#include <string>
#include <vector>

#include "support/matrix.h"

namespace scvc::binding {

// Reads a JavaScript object's properties as checked copies. A wrong type throws a Failure that names the property.
class Arguments {
 public:
  explicit Arguments(const Napi::Value& object);

  bool has(const char* name) const { return !object_.Get(name).IsUndefined(); }
  Napi::Value value(const char* name) const { return object_.Get(name); }

  double number(const char* name) const;
  int integer(const char* name) const;
  bool flag(const char* name) const;
  std::string text(const char* name) const;
  std::vector<double> doubles(const char* name) const;
  Vector vector(const char* name) const {
    const std::vector<double> values = doubles(name);
    return Vector::Map(values.data(), static_cast<Index>(values.size()));
  }
  std::vector<int> integers(const char* name) const;
  std::vector<std::vector<int>> integerArrays(const char* name) const;
  std::vector<std::vector<double>> doubleArrays(const char* name) const;
  Arguments object(const char* name) const { return Arguments(value(name)); }
  std::vector<Arguments> objects(const char* name) const;

  // The position of the property's text among `choices`.
  int choice(const char* name, const std::vector<std::string>& choices) const;

 private:
  template <class Read>
  auto each(const char* name, const Read& read) const;

  Napi::Object object_;
};

// Copies of contiguous storage, such as a std::vector or an Eigen matrix.
template <class Element, class Storage>
Napi::Value toTypedArray(Napi::Env env, const Storage& storage) {
  auto array = Napi::TypedArrayOf<Element>::New(env, storage.size());
  std::copy_n(storage.data(), storage.size(), array.Data());
  return array;
}

template <class Element, class Storage>
Napi::Value toTypedArrays(Napi::Env env, const std::vector<Storage>& list) {
  Napi::Array array = Napi::Array::New(env, list.size());
  for (uint32_t i = 0; i < list.size(); ++i) array[i] = toTypedArray<Element>(env, list[i]);
  return array;
}

}  // namespace scvc::binding
