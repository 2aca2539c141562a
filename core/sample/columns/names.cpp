#include "core/sample/columns/names.hpp"

#include <algorithm>

#include "core/notes/suggestion.hpp"

namespace eagl {

bool matches_any(const NameList& patterns, std::string_view name) {
  return std::ranges::any_of(patterns,
                             [&](const std::string& pattern) { return matches(pattern, name); });
}

NameList rejoined(const NameList& items, const NameList& known) {
  const auto fits_one = [](const std::string& pattern, const NameList& names) {
    return std::ranges::any_of(names,
                               [&](const std::string& name) { return matches(pattern, name); });
  };
  NameList with_commas;
  std::size_t most_commas = 0;
  for (const std::string& name : known) {
    if (const std::size_t commas = std::ranges::count(name, ','); commas > 0) {
      with_commas.push_back(name);
      most_commas = std::max(most_commas, commas);
    }
  }

  NameList whole;
  for (std::size_t next = 0; next < items.size();) {
    const std::size_t first = next++;
    std::string run = whole.emplace_back(items[first]);
    bool each_fits = most_commas > 0 && fits_one(run, known);
    for (std::size_t last = next; last < items.size() && last - first <= most_commas; ++last) {
      run += ',' + items[last];
      each_fits = each_fits && fits_one(items[last], known);
      if (!each_fits && fits_one(run, with_commas)) {
        whole.back() = run;
        next = last + 1;
      }
    }
  }
  return whole;
}

bool is_item(const NameList& items, std::string_view name) {
  return std::ranges::count(items, name) > 0 ||
         (items.size() > 1 && name.find(',') != std::string_view::npos &&
          std::ranges::count(rejoined(items, {std::string(name)}), name) > 0);
}

bool is_matched(const NameList& patterns, const std::string& name) {
  return matches_any(rejoined(patterns, {name}), name);
}

std::vector<bool> take_matches(const NameList& names, NameList& patterns) {
  std::vector<bool> kept(names.size());
  const std::size_t used = std::erase_if(patterns, [&](const std::string& pattern) {
    bool fits = false;
    for (std::size_t k = 0; k < names.size(); ++k) {
      if (matches(pattern, names[k])) {
        kept[k] = fits = true;
      }
    }
    return fits;
  });
  return used > 0 ? kept : std::vector(names.size(), true);
}

}  // namespace eagl
