#pragma once

#include "kriging/kriging.h"
#include "operation.h"

// Kriging's objects, to JavaScript and back. ts/native/default-operations.ts gives their types.
namespace scvc::binding {

// What a handle of the kind 'kriging' holds.
struct Predictor {
  Kriging kriging;
  Voters voters;
};

Napi::Object toObject(Napi::Env env, const KrigedFits& fits);
Napi::Object toObject(Napi::Env env, const Estimates& estimates);

// Only the shapes are checked here; Kriging checks that they suit the problem.
KrigedFits krigedFitsOf(const Arguments& arguments, int basisSize);
// The part of them that estimator/kept_fit.h reads.
KrigedFits keptFitsOf(const Arguments& arguments);

Covariance covarianceOf(const Arguments& arguments);
Estimates estimatesOf(const Arguments& arguments);
Graph graphOf(const Arguments& arguments);

// Of the property `effects`, if there is one. For new places, only the rows' entries are given.
EffectDesign effectDesignOf(const Arguments& holder);

template <class Item, class Convert>
Napi::Array toArray(Napi::Env env, const std::vector<Item>& items, const Convert& convert) {
  Napi::Array array = Napi::Array::New(env, items.size());
  for (uint32_t i = 0; i < items.size(); ++i) array[i] = convert(items[i]);
  return array;
}

Matrix shaped(const std::vector<double>& values, Index rows, Index columns);
// Finite numbers, as so many rows.
Matrix matrixOf(const std::vector<double>& values, Index rows);

}  // namespace scvc::binding
