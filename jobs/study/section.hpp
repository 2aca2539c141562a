#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "eagl/notes.hpp"
#include "jobs/study/document.hpp"

namespace eagl::jobs {

// Throws std::invalid_argument: "ORIGIN: MESSAGE". A value from a flag has no origin.
[[noreturn]] void refuse_at(const Value& value, const std::string& message);

// Likewise: "ORIGIN: KEY = VALUE: RULE".
[[noreturn]] void reject(const Value& value, std::string_view rule);

// Each rejects a value of another type or outside its range.
std::string as_text(const Value& value);  // a whole number passes as its digits
std::int64_t as_integer(const Value& value, std::int64_t least, std::int64_t most);
double as_number(const Value& value);  // finite
bool as_boolean(const Value& value);
std::string as_name(const Value& value);
std::string as_path(const Value& value);  // from the working directory

// The items of a list of 1 to `most`, under the list's key. A single value is a list of one.
std::vector<Value> as_list(const Value& value, std::int64_t most);
std::vector<double> as_numbers(const Value& value, std::int64_t most);

// as_list(), rejecting a repeated item.
std::vector<Value> as_sweep(const Value& value);

// Calls `check`, and gives its std::invalid_argument the place of `value`.
template <typename Check>
auto checked_at(const Value& value, Check check) {
  try {
    return check();
  } catch (const std::invalid_argument& error) {
    refuse_at(value, error.what());
  }
}

// One table of a study. It keeps each value that is read, or its default, for the resolved study.
class Section {
 public:
  // `title` names the table in messages: "the study", "[[model]]".
  Section(Value table, std::string title, Spelling spelling);

  // Rejects any other key, suggesting the nearest.
  void allow(const std::vector<std::string>& keys) const;

  bool has(std::string_view key) const { return table_.find(key) != nullptr; }
  Value require(std::string_view key, std::string_view example);
  Value get(std::string_view key, Value fallback);
  std::optional<Value> get(std::string_view key);

  // require() for a file. The resolved study gets the path from the working directory.
  Value require_path(std::string_view key, std::string_view example);

  // Throws core's error in the study's own spelling, at the key that it names. Failing that, it is
  // placed at the data if they are at fault, and otherwise at the table.
  [[noreturn]] void blame(const InvalidInput& error, const std::string& subject = "") const;

  template <typename Work>
  auto blame_for(Work work, const std::string& subject = "") const {
    try {
      return work();
    } catch (const InvalidInput& error) {
      blame(error, subject);
    }
  }

  const Spelling& spelling() const { return spelling_; }
  const Value& table() const { return table_; }
  Value& resolved() { return resolved_; }

 private:
  Value table_;
  std::string title_;
  Spelling spelling_;
  Value resolved_;
};

// The tables [[key]] of a study, of which there must be at least one.
std::vector<Section> sections_of(const Section& study, const std::string& key, std::int64_t most);

}  // namespace eagl::jobs
