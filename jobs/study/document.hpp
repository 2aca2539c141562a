#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace eagl::jobs {

// A TOML value that remembers where the user wrote it. A date is text.
struct Value {
  enum class Type { text, integer, number, boolean, list, table };

  Type type = Type::table;
  std::string text;
  std::int64_t integer = 0;  // also a boolean
  double number = 0;         // also an integer
  std::vector<Value> items;  // of a list or a table

  std::string key;     // its name in the table that holds it
  std::string origin;  // "FILE:LINE" or "--set KEY"
  std::string folder;  // where a relative path starts; empty for the working directory

  // The item of a table, or null.
  const Value* find(std::string_view name) const;
  Value* find(std::string_view name);

  // Adds or replaces an item of a table.
  void set(std::string_view name, Value value);
};

Value text_value(std::string_view text);
Value integer_value(std::int64_t integer);
Value number_value(double number);
Value boolean_value(bool boolean);
Value list_value(std::vector<Value> items);

// Throws std::invalid_argument with the line of a syntax error.
Value parse_document(std::string_view text, const std::string& file, const std::string& folder);

// What could follow `key =` in a file. Any other text is a string.
Value parse_value(std::string_view text, const std::string& origin);

// A value on one line, and a whole document. Both read back exactly.
std::string to_toml(const Value& value);
std::string document_to_toml(const Value& document);

}  // namespace eagl::jobs
