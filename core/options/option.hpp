#pragma once

// An option is declared once, in a .def file, as
//
//   EAGL_OPTION(type, name, default, .help = "...", ...)
//
// with further fields of Option. The file is included twice: to make a field of a struct, and to
// make the row of a table. Flags, their help, study keys, validation, definitions, path keys and
// docs/options.md all follow from the tables.

#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

#include "core/linalg/pair_weights.hpp"

// NOLINTNEXTLINE(bugprone-macro-parentheses): its arguments are a type and an initialiser
#define EAGL_OPTION_FIELD(type, name, fallback, ...) type name = fallback;

namespace eagl {

using Weights = std::shared_ptr<const PairWeights>;

// What any option can hold. An option without a value holds the first.
using FieldValue = std::variant<std::monostate, bool, std::int64_t, double, std::string,
                                std::vector<double>, std::vector<std::string>, Weights>;

enum class OptionType { boolean, integer, number, text, numbers, texts, matrix };

struct Range {
  double least = -HUGE_VAL;
  double most = HUGE_VAL;
  bool excludes_least = false;
};

// What a change of the option changes. Stored results are reused only if no result would change.
enum class Effect {
  none,    // no result, or only what is read from a file, whose hash is compared
  values,  // the values that are fitted
  result,  // results
  path,    // results, and which methods can share their solves
};

// The fits in which an option does anything.
enum class Use { always, with_selection, with_grid, with_folds, with_ebic };

// The heading under which the help lists an option, if not with the rest of its .def file.
enum class Topic { of_its_file, method, penalty, columns, inference, groups, time };

using Words = std::vector<std::string_view>;

struct Option {
  // Whole sentences without the last full stop. Every front end shows them, so they hold no flags.
  std::string help;
  std::string_view if_false;  // the help for turning off an option that is true by default

  std::string_view name;  // that of its field, unless given
  Range range;            // of a number, or of each in a list
  Words choices;          // the words that it can be; for an enum, in the enum's order

  // Stands for "no value" in stored definitions, so a released one must never change.
  std::string_view unset;

  // These three are only for the help, and are never stored.
  std::string_view by_default;   // the default in words, where its value does not tell it
  std::string_view placeholder;  // what a text names, such as COLUMN or FILE
  Topic topic = Topic::of_its_file;

  Words methods;  // the types or traits of the methods that take it; empty for all
  Words kinds;    // the kinds of study that take it; empty for all
  Effect effect = Effect::result;
  Use use = Use::always;
  bool harmless = false;    // other methods accept it, to no effect
  bool needs_rows = false;  // a covariance matrix will not do

  // These two come from the field.
  OptionType type = OptionType::text;
  FieldValue fallback;
};

// The value as the option's own type. Throws InvalidInput, naming the value and the rule.
FieldValue checked(const Option& option, const FieldValue& value);

// Such as "in (0, 1]" or "drop or pairwise". Empty if any value of the type will do.
std::string rule_of(const Option& option);

// Equal only for equal values. A matrix is known by its address.
std::string to_text(const Option& option, const FieldValue& value);

// The default as the help gives it. Empty if the option is simply absent unless it is given.
std::string default_of(const Option& option);

bool taken_in(const Option& option, std::string_view kind);

// An option and the way to its field.
template <class Owner>
struct BoundOption : Option {
  FieldValue (*read)(const Option&, const Owner&) = nullptr;
  void (*write)(const Option&, const FieldValue&, Owner&) = nullptr;

  FieldValue get(const Owner& owner) const { return read(*this, owner); }
  void set(Owner& owner, const FieldValue& value) const {
    write(*this, checked(*this, value), owner);
  }
};

}  // namespace eagl
