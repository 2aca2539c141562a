#include "analysis/study/sweeps.hpp"

#include <fmt/format.h>

#include <limits>
#include <set>
#include <stdexcept>
#include <tuple>

#include "analysis/results/wording.hpp"
#include "core/notes/suggestion.hpp"

namespace eagl::analysis {
namespace {

using Of = Quantity::Of;

// What the quantity is in a lineup: one value, or for an option of methods each that they have.
Strings values_in(const Lineup& lineup, const Quantity& quantity) {
  switch (quantity.of) {
    case Of::model:
      return {lineup.setting.model};
    case Of::selector:
      return {selector_label(lineup.selector)};
    case Of::n:
      return {std::to_string(lineup.setting.n)};
    case Of::p:
      return {std::to_string(lineup.setting.p)};
    case Of::model_option:
      return {parts_of(lineup.setting.model).value(quantity.option)};
    default:
      break;
  }
  Strings values;
  for (const Series* series : lineup.series) {
    if (const std::string value = parts_of(series->method).value(quantity.option); !value.empty()) {
      place_in(values, value);
    }
  }
  return values.empty() ? Strings{""} : values;
}

bool stands_at(const Series& series, const std::vector<Quantity>& quantities,
               const Strings& values) {
  const NameParts parts = parts_of(series.method);
  for (std::size_t k = 0; k < quantities.size(); ++k) {
    const std::string own =
        quantities[k].of == Of::method_option ? parts.value(quantities[k].option) : "";
    if (!own.empty() && own != values[k]) {
      return false;
    }
  }
  return true;
}

std::vector<Slice> slices_of(const Lineup& lineup, const std::vector<Quantity>& quantities) {
  std::vector<Slice> slices = {{.whole = &lineup, .lineup = {lineup.setting, lineup.selector}}};
  for (const Quantity& quantity : quantities) {
    Strings values = values_in(lineup, quantity);
    if (quantity.of == Of::model) {
      values = {without_options(lineup.setting.model, quantities, Of::model_option)};
    }
    std::vector<Slice> longer;
    for (const Slice& slice : slices) {
      for (const std::string& value : values) {
        longer.emplace_back(slice).values.push_back(value);
      }
    }
    slices = std::move(longer);
  }

  for (Slice& slice : slices) {
    for (const Series* series : lineup.series) {
      if (stands_at(*series, quantities, slice.values)) {
        const std::string name = without_options(series->method, quantities, Of::method_option);
        const bool taken = name != series->method && lineup.find(name) != nullptr;
        slice.lineup.series.push_back(series);
        slice.methods.push_back(taken ? name + " (swept)" : name);
      }
    }
  }
  return slices;
}

// Numbers ascend, since a study may have gained them in any order. Names keep the study's order.
void sort_slices(std::vector<Slice>& slices, const std::vector<Quantity>& quantities) {
  for (std::size_t k = quantities.size(); k-- > 0;) {
    Strings seen;
    std::map<std::string, std::pair<double, std::size_t>> ranks;
    for (const Slice& slice : slices) {
      const std::string& value = slice.values[k];
      const auto number = quantities[k].of == Of::model ? std::nullopt : number_in(value);
      ranks[value] = {number.value_or(std::numeric_limits<double>::infinity()),
                      place_in(seen, value)};
    }
    std::ranges::stable_sort(slices, {},
                             [&](const Slice& slice) { return ranks.at(slice.values[k]); });
  }
}

}  // namespace

std::string without_options(const std::string& name, const std::vector<Quantity>& quantities,
                            Of of) {
  NameParts parts = parts_of(name);
  std::erase_if(parts.options, [&](const auto& option) {
    return std::ranges::any_of(quantities, [&](const Quantity& quantity) {
      return quantity.of == of && quantity.option == option.first;
    });
  });
  return parts.name();
}

std::vector<Quantity> quantities_of(const Results& results) {
  std::vector<Quantity> all = {
      {"model", Of::model}, {"selector", Of::selector}, {"n", Of::n}, {"p", Of::p}};
  std::set<std::pair<Of, std::string>> seen;
  for (const Of of : {Of::model_option, Of::method_option}) {
    const bool model = of == Of::model_option;
    for (const Series& series : results.series()) {
      for (const auto& option : parts_of(model ? series.setting.model : series.method).options) {
        const std::string& name = option.first;
        if (seen.emplace(of, name).second) {
          const bool taken = std::ranges::count(all, name, &Quantity::name) > 0;
          all.push_back({taken ? (model ? "model." : "method.") + name : name, of, name});
        }
      }
    }
  }
  return all;
}

std::vector<Quantity> quantities_named(const Results& results,
                                       const std::vector<std::string>& names, const char* flag) {
  const std::vector<Quantity> all = quantities_of(results);

  return mapped(names, [&](const std::string& name) {
    const auto found = std::ranges::find(all, name, &Quantity::name);
    if (found == all.end()) {
      throw std::invalid_argument(fmt::format(
          "{}: {}", flag, unknown_name("quantity", name, mapped(all, &Quantity::name))));
    }
    if (std::ranges::count(names, name) > 1) {
      throw std::invalid_argument(fmt::format("{} has {} twice; remove one", flag, name));
    }
    return *found;
  });
}

std::vector<Quantity> swept_in(const Results& results, const std::vector<Lineup>& lineups) {
  std::vector<Quantity> quantities = quantities_of(results);
  std::erase_if(quantities, [&](const Quantity& quantity) {
    std::set<std::string> values;
    for (const Lineup& lineup : lineups) {
      std::ranges::copy(values_in(lineup, quantity), std::inserter(values, values.end()));
    }
    values.erase("");
    return quantity.of == Of::model || quantity.of == Of::selector || values.size() < 2;
  });
  return quantities;
}

std::vector<Quantity> setting_quantities(const Results& results,
                                         const std::vector<Lineup>& lineups) {
  std::vector<Quantity> quantities = swept_in(results, lineups);
  std::erase_if(quantities, [](const Quantity& quantity) { return !quantity.option.empty(); });
  quantities.insert(quantities.begin(), {"model", Of::model});
  return quantities;
}

std::string symbol_of(const Quantity& quantity) {
  return quantity.name == "gamma" ? "γ" : quantity.name == "alpha" ? "α" : quantity.name;
}

std::vector<SliceGroup> group_slices(const std::vector<Lineup>& lineups,
                                     const std::vector<Quantity>& quantities) {
  const auto unless = [&](Of of, const auto& value) {
    return std::ranges::count(quantities, of, &Quantity::of) > 0 ? std::nullopt
                                                                 : std::optional(value);
  };

  std::vector<SliceGroup> groups;
  for (const Lineup& lineup : lineups) {
    const SliceGroup key{.model = unless(Of::model, without_options(lineup.setting.model,
                                                                    quantities, Of::model_option)),
                         .selector = unless(Of::selector, lineup.selector),
                         .n = unless(Of::n, lineup.setting.n),
                         .p = unless(Of::p, lineup.setting.p)};
    const auto found = std::ranges::find_if(groups, [&](const SliceGroup& group) {
      return std::tie(group.n, group.p, group.model, group.selector) ==
             std::tie(key.n, key.p, key.model, key.selector);
    });
    SliceGroup& group = found == groups.end() ? groups.emplace_back(key) : *found;
    std::ranges::move(slices_of(lineup, quantities), std::back_inserter(group.slices));
  }
  for (SliceGroup& group : groups) {
    sort_slices(group.slices, quantities);
  }
  return groups;
}

}  // namespace eagl::analysis
