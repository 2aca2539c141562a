#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/sample/columns/words.hpp"
#include "io/reader.hpp"
#include "io/words.hpp"

// What a column turns out to hold, and what the user can do about a cell that does not belong.
namespace eagl::io {

struct Tally {
  bool parsed = true;  // it may be a variable
  bool aside = false;  // it needs no note: the options leave it out, or it names the variables
  std::vector<std::string>* text = nullptr;
  std::int64_t numbers = 0;
  std::int64_t words = 0;
  std::int64_t quantities = 0;   // words that are a number and its unit
  std::string first_word_label;  // of its row

  struct Kind {
    std::string word;
    std::int64_t line = 0;  // its first
  };
  std::vector<Kind> kinds;  // the first few distinct words
  std::unique_ptr<KeptWords> kept;

  void add_word(std::string_view cell, std::int64_t line, std::string_view label);

  bool has_units() const { return 2 * quantities > words; }

  // In any other column a word is an error, unless core can put a number to it.
  bool is_text() const { return is_mostly_words(words, numbers) && !has_units(); }

  // Takes the labelled points of a scale out of `kinds`, so that no advice calls them missing.
  void excuse_scale_points(const std::vector<std::string>& cells);
};

struct Place {
  std::string source;
  std::size_t column = 0;
  std::string name;
};

// For a number that is infinite, or not in the file's notation.
[[noreturn]] void refuse_number(const Place& place, std::int64_t line, std::string_view cell,
                                Notation notation, const ReadOptions& options);

struct FaultyColumn {
  Place place;
  const Tally* tally = nullptr;
};

// Names the first word, with advice that covers all. `top_line` is the first of a table without a
// header, and otherwise 0.
[[noreturn]] void refuse_words(const std::vector<FaultyColumn>& columns, std::int64_t top_line,
                               const ReadOptions& options);

}  // namespace eagl::io
