#pragma once

#include <functional>
#include <map>
#include <string>

#include "admm/admm.h"
#include "arguments.h"
#include "support/context.h"

// An operation has three steps: copy its input on the JavaScript thread, compute anywhere, and convert the result back
// on the JavaScript thread. ts/native/operations.ts gives each one's types.
namespace scvc::binding {

using Delivery = std::function<Napi::Value(Napi::Env)>;
using Work = std::function<Delivery(Context&)>;
using Operation = Work (*)(const Arguments&);
using Operations = std::map<std::string, Operation>;

Operations admmOperations();
Operations clusterOperations();
Operations familyOperations();
Operations frontOperations();
Operations gwrOperations();
Operations defaultOperations();
Operations krigingOperations();
Operations regressionOperations();
Operations sccOperations();
Operations spatialOperations();

// But for the limit on clusters.
AdmmSettings admmSettingsOf(const Arguments& arguments);

Napi::Object toObject(Napi::Env env, const Surfaces& surfaces);

// The exception being handled, as an Error whose `code` is one of ScvcError's, or CANCELLED.
Delivery currentFailure();

}  // namespace scvc::binding
