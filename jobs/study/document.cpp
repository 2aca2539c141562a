#include "jobs/study/document.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cctype>
#include <functional>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <utility>

namespace eagl::jobs {
namespace {

// toml++ recurses once for each part of a dotted key, without a limit of its own.
constexpr int kMostKeyParts = 500;

bool nests_too_deeply(std::string_view text) {
  int dots = 0;
  for (const char letter : text) {
    dots = (letter == ',' || letter == '\n') ? 0 : dots + static_cast<int>(letter == '.');
    if (dots > kMostKeyParts) {
      return true;
    }
  }
  return false;
}

using Mark = std::function<void(Value&, const toml::node&)>;

Value convert(const toml::node& node, const Mark& mark) {
  Value value;
  if (const auto* table = node.as_table()) {
    for (const auto& [key, item] : *table) {
      value.items.push_back(convert(item, mark));
      value.items.back().key = key.str();
    }
  } else if (const auto* array = node.as_array()) {
    value.type = Value::Type::list;
    for (const toml::node& item : *array) {
      value.items.push_back(convert(item, mark));
    }
  } else if (const auto* text = node.as_string()) {
    value = text_value(text->get());
  } else if (const auto* integer = node.as_integer()) {
    value = integer_value(integer->get());
  } else if (const auto* number = node.as_floating_point()) {
    value = number_value(number->get());
  } else if (const auto* boolean = node.as_boolean()) {
    value = boolean_value(boolean->get());
  } else {
    std::ostringstream date;
    date << toml::toml_formatter(node);
    value = text_value(date.str());
  }
  mark(value, node);
  return value;
}

std::string toml_string(std::string_view text) {
  std::string result = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') {
      result += {'\\', letter};
    } else if (static_cast<unsigned char>(letter) < 0x20 || letter == 0x7f) {
      result += fmt::format("\\u{:04x}", static_cast<int>(letter));
    } else {
      result += letter;
    }
  }
  return result + '"';
}

std::string toml_key(const std::string& key) {
  const bool bare = !key.empty() && std::ranges::all_of(key, [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-';
  });
  return bare ? key : toml_string(key);
}

bool is_list_of_tables(const Value& value) {
  return value.type == Value::Type::list && !value.items.empty() &&
         value.items.front().type == Value::Type::table;
}

}  // namespace

const Value* Value::find(std::string_view name) const {
  const auto found = std::ranges::find(items, name, &Value::key);
  return type == Type::table && found != items.end() ? &*found : nullptr;
}

Value* Value::find(std::string_view name) {
  return const_cast<Value*>(std::as_const(*this).find(name));
}

void Value::set(std::string_view name, Value value) {
  value.key = name;
  if (Value* existing = find(name)) {
    *existing = std::move(value);
  } else {
    items.push_back(std::move(value));
  }
}

Value text_value(std::string_view text) {
  return {.type = Value::Type::text, .text = std::string(text)};
}

Value integer_value(std::int64_t integer) {
  return {.type = Value::Type::integer, .integer = integer, .number = static_cast<double>(integer)};
}

Value number_value(double number) {
  return {.type = Value::Type::number, .number = number};
}

Value boolean_value(bool boolean) {
  return {.type = Value::Type::boolean, .integer = boolean};
}

Value list_value(std::vector<Value> items) {
  return {.type = Value::Type::list, .items = std::move(items)};
}

Value parse_document(std::string_view text, const std::string& file, const std::string& folder) {
  if (text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff")) {
    throw std::invalid_argument(file + " is saved as UTF-16; a study must be saved as UTF-8");
  }
  if (nests_too_deeply(text)) {
    throw std::invalid_argument(fmt::format("{}: a key has over {} parts", file, kMostKeyParts));
  }

  try {
    Value document = convert(toml::parse(text), [&](Value& value, const toml::node& node) {
      value.origin = fmt::format("{}:{}", file, node.source().begin.line);
      value.folder = folder;
    });
    document.origin = file;
    return document;
  } catch (const toml::parse_error& error) {
    throw std::invalid_argument(fmt::format(
        "{}:{}: not valid TOML at column {}: {}. A study is UTF-8 text with lines such "
        "as n = 100 and scale = \"none\"; `eagl init` writes an example",
        file, error.source().begin.line, error.source().begin.column, error.description()));
  }
}

Value parse_value(std::string_view text, const std::string& origin) {
  const auto parse = [&](const std::string& literal) -> std::optional<Value> {
    try {
      const toml::table table = toml::parse("value = " + literal);
      if (table.size() != 1) {
        return std::nullopt;
      }
      return convert(*table.get("value"),
                     [&](Value& value, const toml::node&) { value.origin = origin; });
    } catch (const toml::parse_error&) {
      return std::nullopt;
    }
  };

  std::optional<Value> value = nests_too_deeply(text) ? std::nullopt : parse(std::string(text));
  if (!value) {
    value = parse(toml_string(text));
  }
  if (!value) {
    throw std::invalid_argument(origin + ": the value is not UTF-8 text");
  }
  return *value;
}

std::string to_toml(const Value& value) {
  switch (value.type) {
    case Value::Type::text:
      return toml_string(value.text);
    case Value::Type::integer:
      return std::to_string(value.integer);
    case Value::Type::boolean:
      return value.integer != 0 ? "true" : "false";
    case Value::Type::number: {
      const std::string digits = fmt::format("{}", value.number);
      return digits.find_first_of(".en") == std::string::npos ? digits + ".0" : digits;
    }
    default:
      break;
  }

  const bool table = value.type == Value::Type::table;
  std::string items;
  for (const Value& item : value.items) {
    items +=
        (items.empty() ? "" : ", ") + (table ? toml_key(item.key) + " = " : "") + to_toml(item);
  }
  return table ? "{" + items + "}" : "[" + items + "]";
}

std::string document_to_toml(const Value& document) {
  std::string keys;
  std::string tables;
  for (const Value& item : document.items) {
    if (!is_list_of_tables(item)) {
      keys += fmt::format("{} = {}\n", item.key, to_toml(item));
      continue;
    }
    for (const Value& table : item.items) {
      tables += fmt::format("\n[[{}]]\n{}", item.key, document_to_toml(table));
    }
  }
  return keys + tables;
}

}  // namespace eagl::jobs
