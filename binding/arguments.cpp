#include "arguments.h"

#include <climits>

#include "support/failure.h"

namespace scvc::binding {
namespace {

void expect(bool holds, const char* name, const char* kind) {
  if (!holds) require(false, (std::string(name) + " to be " + kind).c_str());
}

// A detached array has length 0.
template <class Element>
std::vector<Element> copyOf(const Napi::Value& value, napi_typedarray_type type, const char* name, const char* kind) {
  expect(value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == type, name, kind);
  const auto array = value.As<Napi::TypedArrayOf<Element>>();
  expect(array.ElementLength() <= INT_MAX, name, "shorter than 2^31");
  return {array.Data(), array.Data() + array.ElementLength()};
}

}  // namespace

Arguments::Arguments(const Napi::Value& object) : object_(object.Env(), object) {
  expect(object.IsObject(), "the argument", "an object");
}

double Arguments::number(const char* name) const {
  const Napi::Value found = value(name);
  expect(found.IsNumber() && !std::isnan(found.As<Napi::Number>().DoubleValue()), name, "a number");
  return found.As<Napi::Number>().DoubleValue();
}

int Arguments::integer(const char* name) const {
  const double found = number(name);
  expect(std::abs(found) <= INT_MAX && found == std::floor(found), name, "a 32-bit integer");
  return static_cast<int>(found);
}

bool Arguments::flag(const char* name) const {
  const Napi::Value found = value(name);
  expect(found.IsBoolean(), name, "true or false");
  return found.As<Napi::Boolean>();
}

std::string Arguments::text(const char* name) const {
  const Napi::Value found = value(name);
  expect(found.IsString(), name, "a string");
  return found.As<Napi::String>();
}

std::vector<double> Arguments::doubles(const char* name) const {
  return copyOf<double>(value(name), napi_float64_array, name, "a Float64Array");
}

std::vector<int> Arguments::integers(const char* name) const {
  return copyOf<int>(value(name), napi_int32_array, name, "an Int32Array");
}

template <class Read>
auto Arguments::each(const char* name, const Read& read) const {
  const Napi::Value found = value(name);
  expect(found.IsArray(), name, "an array");
  std::vector<decltype(read(found))> result;
  for (uint32_t i = 0; i < found.As<Napi::Array>().Length(); ++i)
    result.push_back(read(found.As<Napi::Array>().Get(i)));
  return result;
}

std::vector<std::vector<int>> Arguments::integerArrays(const char* name) const {
  return each(
      name, [&](const Napi::Value& item) { return copyOf<int>(item, napi_int32_array, name, "made of Int32Arrays"); });
}

std::vector<std::vector<double>> Arguments::doubleArrays(const char* name) const {
  return each(name, [&](const Napi::Value& item) {
    return copyOf<double>(item, napi_float64_array, name, "made of Float64Arrays");
  });
}

std::vector<Arguments> Arguments::objects(const char* name) const {
  return each(name, [](const Napi::Value& item) { return Arguments(item); });
}

int Arguments::choice(const char* name, const std::vector<std::string>& choices) const {
  const auto found = std::find(choices.begin(), choices.end(), text(name));
  expect(found != choices.end(), name, "one of its known values");
  return static_cast<int>(found - choices.begin());
}

}  // namespace scvc::binding
