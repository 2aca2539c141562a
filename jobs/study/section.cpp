#include "jobs/study/section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <set>

#include "core/notes/suggestion.hpp"
#include "core/notes/wording.hpp"
#include "jobs/study/limits.hpp"

namespace eagl::jobs {
namespace {

constexpr std::string_view kDataFolder = "$EAGL_DATA_DIR/";
constexpr std::size_t kLongestShown = 80;

}  // namespace

void refuse_at(const Value& value, const std::string& message) {
  throw std::invalid_argument(value.origin.empty() ? message : value.origin + ": " + message);
}

void reject(const Value& value, std::string_view rule) {
  refuse_at(value,
            fmt::format("{} = {}: {}", value.key, cut_short(to_toml(value), kLongestShown), rule));
}

std::string as_text(const Value& value) {
  if (value.type == Value::Type::integer) {
    return std::to_string(value.integer);
  }
  if (value.type != Value::Type::text) {
    reject(value, "must be text in quotes");
  }
  return value.text;
}

std::int64_t as_integer(const Value& value, std::int64_t least, std::int64_t most) {
  // 1e4 is how many people write ten thousand, and TOML makes it a float.
  const bool whole_float = value.type == Value::Type::number && std::abs(value.number) < 0x1p53 &&
                           value.number == std::floor(value.number);
  const auto integer = whole_float ? static_cast<std::int64_t>(value.number) : value.integer;
  if ((value.type != Value::Type::integer && !whole_float) || integer < least || integer > most) {
    reject(value, fmt::format("must be a whole number from {} to {}", least, most));
  }
  return integer;
}

double as_number(const Value& value) {
  if ((value.type != Value::Type::number && value.type != Value::Type::integer) ||
      !std::isfinite(value.number)) {
    reject(value, "must be a finite number, written like 0.5 and without quotes");
  }
  return value.number;
}

bool as_boolean(const Value& value) {
  if (value.type != Value::Type::boolean) {
    reject(value, "must be true or false");
  }
  return value.integer != 0;
}

std::string as_name(const Value& value) {
  std::string name = as_text(value);
  const bool control = std::ranges::any_of(name, [](unsigned char c) { return std::iscntrl(c); });
  if (name.empty() || name.size() > kMostNameBytes || control) {
    reject(value, fmt::format("a name must be one line of 1 to {} bytes", kMostNameBytes));
  }
  return name;
}

std::string as_path(const Value& value) {
  const std::string path = as_text(value);
  if (path.empty() || (path == "-" && !value.origin.empty()) ||
      path.find('\0') != std::string::npos) {
    reject(value,
           "must name a file; a study cannot read standard input, since every process of a run "
           "reads the data");
  }
  if (path.starts_with(kDataFolder)) {
    const char* folder = std::getenv("EAGL_DATA_DIR");
    return std::filesystem::path(folder != nullptr && *folder != '\0' ? folder : "data") /
           path.substr(kDataFolder.size());
  }
  return std::filesystem::path(value.folder) / path;
}

std::vector<Value> as_list(const Value& value, std::int64_t most) {
  if (value.type == Value::Type::text && value.text.starts_with('[') &&
      value.origin.starts_with("--set")) {
    reject(value,
           R"(is not a TOML list; write 'KEY=[0.5, 1]' or 'KEY=["a", "b"]', quotes included)");
  }
  if (value.type != Value::Type::list) {
    return {value};
  }
  if (value.items.empty() || std::ssize(value.items) > most) {
    reject(value, value.items.empty()
                      ? "must have at least 1 value"
                      : fmt::format("must have 1 to {} values, not {}", most, value.items.size()));
  }
  std::vector<Value> items = value.items;
  for (Value& item : items) {
    item.key = value.key;
  }
  return items;
}

std::vector<double> as_numbers(const Value& value, std::int64_t most) {
  std::vector<double> numbers;
  for (const Value& item : as_list(value, most)) {
    numbers.push_back(as_number(item));
  }
  return numbers;
}

std::vector<Value> as_sweep(const Value& value) {
  std::vector<Value> items = as_list(value, kMostSweepValues);
  std::set<std::string> seen;
  for (const Value& item : items) {
    const bool integer = item.type == Value::Type::integer;
    if (!seen.insert(to_toml(integer ? number_value(item.number) : item)).second) {
      reject(value, fmt::format("has {} twice; remove one", to_toml(item)));
    }
  }
  return items;
}

Section::Section(Value table, std::string title, Spelling spelling)
    : table_(std::move(table)), title_(std::move(title)), spelling_(std::move(spelling)) {}

void Section::allow(const std::vector<std::string>& keys) const {
  for (const Value& item : table_.items) {
    if (std::ranges::find(keys, item.key) == keys.end()) {
      throw std::invalid_argument(
          fmt::format("{}: in {}, {}", item.origin, title_, unknown_name("key", item.key, keys)));
    }
  }
}

Value Section::require(std::string_view key, std::string_view example) {
  if (std::optional<Value> value = get(key)) {
    return *value;
  }
  throw std::invalid_argument(fmt::format("{0}: {1} has no {2}; add a line such as {2} = {3}",
                                          table_.origin, title_, key, example));
}

Value Section::get(std::string_view key, Value fallback) {
  if (std::optional<Value> value = get(key)) {
    return *value;
  }
  fallback.key = key;
  fallback.origin = table_.origin;
  resolved_.set(key, fallback);
  return fallback;
}

std::optional<Value> Section::get(std::string_view key) {
  const Value* value = table_.find(key);
  if (value == nullptr) {
    return std::nullopt;
  }
  resolved_.set(key, *value);
  return *value;
}

Value Section::require_path(std::string_view key, std::string_view example) {
  Value value = require(key, example);
  resolved_.set(key, text_value(as_path(value)));
  return value;
}

void Section::blame(const InvalidInput& error, const std::string& subject) const {
  const std::string text = error.message().text(spelling_);
  if (const Value* data = table_.find("data"); data != nullptr && error.option().empty()) {
    refuse_at(*data, (data->text == "-" ? "standard input" : data->text) + ": " + text);
  }
  const Value* key = table_.find(error.option());
  refuse_at(key != nullptr ? *key : table_,
            subject.empty() || table_.origin.empty() ? text : subject + ": " + text);
}

std::vector<Section> sections_of(const Section& study, const std::string& key, std::int64_t most) {
  const Value* tables = study.table().find(key);
  if (tables == nullptr) {
    throw std::invalid_argument(fmt::format(
        "{}: the study has no [[{}]]; add one, as in the example that `eagl init` writes",
        study.table().origin, key));
  }

  std::vector<Section> sections;
  for (Value& table : as_list(*tables, most)) {
    if (table.type != Value::Type::table) {
      reject(table, fmt::format("must be a table under [[{0}]]; --{0}s picks some by name", key));
    }
    sections.emplace_back(std::move(table), "[[" + key + "]]", study.spelling());
  }
  return sections;
}

}  // namespace eagl::jobs
