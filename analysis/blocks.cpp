#include "analysis/blocks.hpp"

#include <charconv>
#include <stdexcept>

#include "analysis/wording.hpp"
#include "core/notes/suggestion.hpp"

namespace eagl::analysis {
namespace {

bool lists(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::find(names, name) != names.end();
}

// eagl[alpha=0.3][gamma=0.5] answers to eagl, to eagl[alpha=0.3] and to its whole name.
std::vector<std::string> names_of(const std::string& method) {
  std::vector<std::string> names = {method};
  while (const auto parts = swept(names.back())) {
    names.push_back(parts->method);
  }
  return names;
}

bool selects(const std::string& selector) {
  return selector != "fixed" && selector != "none";
}

void require_known(const char* what, const std::vector<std::string>& names,
                   const std::vector<std::string>& valid) {
  for (const std::string& name : names) {
    if (!lists(valid, name)) {
      throw std::invalid_argument(unknown_name(what, name, valid));
    }
  }
}

}  // namespace

bool Filter::keeps(const std::string& model, const std::string& method,
                   const std::string& selector) const {
  const auto listed = [&](const std::string& name) { return lists(methods, name); };
  return (models.empty() || lists(models, model)) &&
         (methods.empty() || std::ranges::any_of(names_of(method), listed)) &&
         (selectors.empty() || lists(selectors, selector));
}

void validate(const Filter& filter, const Results& results) {
  Filter known;
  for (const Series& series : results.series()) {
    place_in(known.models, series.setting.model);
    for (const std::string& name : names_of(series.method)) {
      place_in(known.methods, name);
    }
    place_in(known.selectors, series.selector);
  }
  require_known("model", filter.models, known.models);
  require_known("method", filter.methods, known.methods);
  require_known("selector", filter.selectors, known.selectors);
}

const Series* Block::find(const std::string& method) const {
  const auto found = std::ranges::find(series, method, &Series::method);
  return found == series.end() ? nullptr : *found;
}

std::vector<Block> blocks_of(const Results& results, const Filter& filter) {
  validate(filter, results);

  std::vector<Setting> settings;
  std::vector<std::string> selectors;
  std::map<Setting, std::vector<const Series*>> kept;
  for (const Series& series : results.series()) {
    if (filter.keeps(series.setting.model, series.method, series.selector)) {
      place_in(settings, series.setting);
      kept[series.setting].push_back(&series);
      if (selects(series.selector)) {
        place_in(selectors, series.selector);
      }
    }
  }
  if (selectors.empty()) {
    const auto is_fixed = [](const auto& setting) {
      return std::ranges::count(setting.second, "fixed", &Series::selector) > 0;
    };
    selectors.emplace_back(std::ranges::any_of(kept, is_fixed) ? "fixed" : "none");
  }

  std::vector<Block> blocks;
  for (const std::string& selector : selectors) {
    for (const Setting& setting : settings) {
      Block block{setting, selector, kept[setting]};
      std::erase_if(block.series, [&](const Series* series) {
        return selects(series->selector) && series->selector != selector;
      });
      if (!block.series.empty()) {
        blocks.push_back(std::move(block));
      }
    }
  }
  return blocks;
}

std::vector<std::string> selectors_in(const std::vector<Block>& blocks) {
  std::vector<std::string> selectors;
  for (const Block& block : blocks) {
    place_in(selectors, block.selector);
  }
  return selectors;
}

std::vector<std::string> methods_in(const std::vector<Block>& blocks) {
  std::vector<std::string> methods;
  for (const Block& block : blocks) {
    for (const Series* series : block.series) {
      place_in(methods, series->method);
    }
  }
  return methods;
}

std::vector<Block> with_selector(std::vector<Block> blocks, const std::string& selector) {
  std::erase_if(blocks, [&](const Block& block) { return block.selector != selector; });
  return blocks;
}

std::string label_of(const Results& results, const Block& block) {
  const std::string setting = results.label(block.setting);
  const std::string selector = selector_label(block.selector);
  return (results.kind() == Kind::simulation ? capitalized(setting) : setting) +
         (selector.empty() ? "" : ", " + selector);
}

std::string replication_noun(const Results& results) {
  switch (results.kind()) {
    case Kind::classification:
      return "split";
    case Kind::portfolio:
      return "window";
    default:
      return "replication";
  }
}

std::optional<Swept> swept(const std::string& name) {
  const std::size_t open = name.rfind('[');
  const std::size_t equals = name.rfind('=');
  if (!name.ends_with(']') || open == std::string::npos || equals == std::string::npos ||
      equals < open) {
    return std::nullopt;
  }

  double value = 0;
  const char* end = &name.back();
  const auto parsed = std::from_chars(&name[equals + 1], end, value);
  if (parsed.ec != std::errc() || parsed.ptr != end) {
    return std::nullopt;
  }
  return Swept{name.substr(0, open), name.substr(open + 1, equals - open - 1), value};
}

}  // namespace eagl::analysis
