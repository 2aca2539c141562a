#include "jobs/study/sweep.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "jobs/study/limits.hpp"
#include "jobs/study/section.hpp"

namespace eagl::jobs {
namespace {

struct SweptKey {
  const Value* values;
  SweepPoint::Path path;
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

bool is_list(const Value& value) {
  return value.type == Value::Type::list;
}

// A function's file is copied with the study, and so cannot be swept.
void find_lists(const Value& value, SweepPoint::Path path, std::vector<SweptKey>& found) {
  path.push_back(value.key);
  if (is_list(value) && path != SweepPoint::Path{"sample", "file"}) {
    found.push_back({&value, path});
  } else if (value.type == Value::Type::table) {
    for (const Value& inner : value.items) {
      find_lists(inner, path, found);
    }
  }
}

void set_at(Value& table, const SweepPoint::Path& path, Value value) {
  Value* holder = &table;
  for (std::size_t k = 0; k + 1 < path.size(); ++k) {
    holder = holder->find(path[k]);
  }
  holder->set(path.back(), std::move(value));
}

// The key, which follows that of its table if another sweep has the same.
std::string label_of(const SweptKey& swept, const std::vector<SweptKey>& all) {
  const std::string& key = swept.path.back();
  const auto same = [&](const SweptKey& other) { return other.path.back() == key; };
  return swept.path.size() > 1 && std::ranges::count_if(all, same) > 1
             ? swept.path.front() + "." + key
             : key;
}

}  // namespace

void SweepPoint::pin(Value& resolved) const {
  for (const auto& [path, value] : swept) {
    set_at(resolved, path, list_value({value}));
  }
}

std::vector<SweepPoint> sweep_table(const Value& table, const std::vector<std::string>& keys,
                                    const std::vector<std::string>& list_keys) {
  std::vector<SweptKey> all;
  for (const Value& item : table.items) {
    if (std::ranges::count(keys, item.key) > 0 ||
        (std::ranges::count(list_keys, item.key) > 0 && std::ranges::any_of(item.items, is_list))) {
      find_lists(item, {}, all);
    }
  }
  std::ranges::sort(all, {},
                    [](const SweptKey& one) { return std::pair(one.path.back(), one.path); });

  std::vector<SweepPoint> points = {{.table = table}};
  for (const SweptKey& swept : all) {
    const std::vector<Value> values = as_sweep(*swept.values);
    if (std::ssize(points) * std::ssize(values) > kMostSettings) {
      reject(*swept.values,
             fmt::format("the sweep gives over {} combinations; shorten it", kMostSettings));
    }
    std::vector<SweepPoint> longer;
    for (const SweepPoint& shorter : points) {
      for (const Value& value : values) {
        SweepPoint& point = longer.emplace_back(shorter);
        point.suffix += fmt::format("[{}={}]", label_of(swept, all), point_label(value));
        set_at(point.table, swept.path, value);
        point.swept.emplace_back(swept.path, value);
      }
    }
    points = std::move(longer);
  }
  return points;
}

}  // namespace eagl::jobs
