#pragma once

#include <algorithm>
#include <functional>
#include <type_traits>
#include <vector>

namespace eagl::analysis {

// The value of a function, or a member, for each of the items.
template <typename Item, typename Function>
auto mapped(const std::vector<Item>& items, Function function) {
  std::vector<std::decay_t<std::invoke_result_t<Function&, const Item&>>> values;
  values.reserve(items.size());
  for (const Item& item : items) {
    values.push_back(std::invoke(function, item));
  }
  return values;
}

// The items at these places.
template <typename Item, typename Place>
std::vector<Item> picked(const std::vector<Item>& items, const std::vector<Place>& places) {
  return mapped(places, [&](Place place) { return items.at(place); });
}

// The place of `value`, which is appended if it is new.
template <typename Value>
std::size_t place_in(std::vector<Value>& values, const Value& value) {
  const auto found = std::find(values.begin(), values.end(), value);
  if (found != values.end()) {
    return found - values.begin();
  }
  values.push_back(value);
  return values.size() - 1;
}

}  // namespace eagl::analysis
