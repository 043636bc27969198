#include "handle.h"
#include "operation.h"
#include "spatial/kd_tree.h"

namespace scvc::binding {
namespace {

Work locator(const Fields& fields) {
  return [points = toPoints(fields.doubles("points"))](Context& /*context*/) -> Delivery {
    return [tree = std::make_shared<const KdTree>(points)](Napi::Env env) {
      return toHandle(env, tree, static_cast<int64_t>(tree->bytes()));
    };
  };
}

Work nearest(const Fields& fields) {
  const auto tree = fromHandle<KdTree>(fields.value("locator"));
  const int count = fields.integer("count");
  require(count >= 1 && count <= tree->size(), "a count from 1 to the number of points");
  return [tree, count, queries = toPoints(fields.doubles("points"))](Context& /*context*/) -> Delivery {
    std::vector<int> indices;
    std::vector<Neighbor> found;
    for (const Point& query : queries) {
      tree->nearest(query, count, found);
      for (const Neighbor& neighbor : found) indices.push_back(neighbor.index);
    }
    return [all = std::move(indices)](Napi::Env env) { return toTypedArray<int32_t>(env, all); };
  };
}

}  // namespace

Operations spatialOperations() { return {{"locator", locator}, {"nearest", nearest}}; }

}  // namespace scvc::binding
