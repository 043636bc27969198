#include "handle.h"
#include "operation.h"
#include "spatial/kd_tree.h"
#include "spatial/max_min_order.h"

namespace scvc::binding {
namespace {

Work locator(const Arguments& arguments) {
  return [points = toPoints(arguments.doubles("points"))](Context& /*context*/) -> Delivery {
    return [tree = std::make_shared<const KdTree>(points)](Napi::Env env) {
      return toHandle(env, tree, static_cast<int64_t>(tree->bytes()));
    };
  };
}

Work nearest(const Arguments& arguments) {
  const auto tree = fromHandle<KdTree>(arguments.value("locator"));
  const int count = arguments.integer("count");
  require(count >= 1 && count <= tree->size(), "a count from 1 to the number of points");
  return [tree, count, queries = toPoints(arguments.doubles("points"))](Context& /*context*/) -> Delivery {
    std::vector<int> indices;
    std::vector<Neighbor> found;
    for (const Point& query : queries) {
      tree->nearest(query, count, found);
      for (const Neighbor& neighbor : found) indices.push_back(neighbor.index);
    }
    return [all = std::move(indices)](Napi::Env env) { return toTypedArray<int32_t>(env, all); };
  };
}

Work farthest(const Arguments& arguments) {
  return [points = toPoints(arguments.doubles("points")), first = arguments.integer("first"),
          count = arguments.integer("count"), tie = arguments.number("tie")](Context& context) -> Delivery {
    return [order = farthestPoints(points, first, count, tie, context)](Napi::Env env) {
      return toTypedArray<int32_t>(env, order);
    };
  };
}

}  // namespace

Operations spatialOperations() { return {{"locator", locator}, {"nearest", nearest}, {"farthest", farthest}}; }

}  // namespace scvc::binding
