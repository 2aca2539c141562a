#include "jobs/study/model_sweep.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "jobs/study/limits.hpp"
#include "jobs/study/section.hpp"

namespace eagl::jobs {
namespace {

struct SweptKey {
  const Value* values;
  const Value* owner;  // the table within the model that holds it, or null
};

// No commas, which separate the names of --models.
std::string point_label(const Value& value) {
  if (value.type == Value::Type::list) {
    std::vector<std::string> labels;
    std::ranges::transform(value.items, std::back_inserter(labels), point_label);
    return fmt::format("{}", fmt::join(labels, " "));
  }
  if (value.type == Value::Type::number) {
    return fmt::format("{}", value.number);
  }
  return value.type == Value::Type::text ? as_name(value) : to_toml(value);
}

std::vector<SweptKey> swept_keys(const Value& table, const std::vector<std::string>& keys,
                                 const std::vector<std::string>& list_keys) {
  const auto is_list = [](const Value& value) { return value.type == Value::Type::list; };
  std::vector<SweptKey> found;
  for (const Value& item : table.items) {
    const bool single = std::ranges::count(keys, item.key) > 0;
    if (single && item.type == Value::Type::table) {
      for (const Value& inner : item.items) {
        if (is_list(inner)) {
          found.push_back({&inner, &item});
        }
      }
    } else if (is_list(item) && (single || (std::ranges::count(list_keys, item.key) > 0 &&
                                            std::ranges::any_of(item.items, is_list)))) {
      found.push_back({&item, nullptr});
    }
  }
  std::ranges::stable_sort(found, {}, [](const SweptKey& swept) { return swept.values->key; });
  return found;
}

ModelPoint point_at(ModelPoint point, const SweptKey& swept, const Value& value) {
  const std::string& key = swept.values->key;
  point.suffix += fmt::format("[{}={}]", key, point_label(value));
  if (swept.owner == nullptr) {
    point.table.set(key, value);
    point.pinned.set(key, list_value({value}));
    return point;
  }

  const std::string& owner = swept.owner->key;
  if (point.pinned.find(owner) == nullptr) {
    point.pinned.set(owner, *swept.owner);
  }
  point.table.find(owner)->set(key, value);
  point.pinned.find(owner)->set(key, list_value({value}));
  return point;
}

}  // namespace

std::vector<ModelPoint> sweep_model(const Value& table, const std::vector<std::string>& keys,
                                    const std::vector<std::string>& list_keys) {
  std::vector<ModelPoint> points = {{.table = table}};
  for (const SweptKey& swept : swept_keys(table, keys, list_keys)) {
    const std::vector<Value> values = as_sweep(*swept.values);
    if (std::ssize(points) * std::ssize(values) > kMostSettings) {
      reject(*swept.values,
             fmt::format("the sweep gives over {} combinations; shorten it", kMostSettings));
    }
    std::vector<ModelPoint> longer;
    for (const ModelPoint& point : points) {
      for (const Value& value : values) {
        longer.push_back(point_at(point, swept, value));
      }
    }
    points = std::move(longer);
  }
  return points;
}

}  // namespace eagl::jobs
