#include "core/options/option.hpp"

#include <algorithm>
#include <sstream>

#include "core/notes/message.hpp"
#include "core/notes/suggestion.hpp"

namespace eagl {
namespace {

using Numbers = std::vector<double>;
using Texts = std::vector<std::string>;

[[noreturn]] void refuse_value(const Option& option, const FieldValue& value,
                               const std::string& rule) {
  const std::string shown = cut_short(to_text(option, value), 80);
  refuse_input(option.name, Mention{std::string(option.name)}, " is ",
               std::holds_alternative<std::string>(value) ? '"' + shown + '"' : shown,
               ", but must be ", rule);
}

double checked_number(const Option& option, const FieldValue& value) {
  const auto* integer = std::get_if<std::int64_t>(&value);
  const auto* real = std::get_if<double>(&value);
  const double number = integer ? static_cast<double>(*integer) : real ? *real : NAN;

  // 1e4 is how many people write ten thousand.
  const bool whole = integer || (number == std::floor(number) && std::abs(number) < 0x1p53);
  const auto& [least, most, excludes_least] = option.range;
  if (!std::isfinite(number) || (option.type == OptionType::integer && !whole) || number < least ||
      number > most || (excludes_least && number == least)) {
    const std::string rule = rule_of(option);
    refuse_value(option, value,
                 (option.type == OptionType::integer ? "a whole number" : "a finite number") +
                     (rule.empty() ? rule : ' ' + rule));
  }
  return number;
}

std::string checked_text(const Option& option, const FieldValue& value) {
  if (!std::holds_alternative<std::string>(value) && !std::holds_alternative<std::int64_t>(value) &&
      !std::holds_alternative<double>(value)) {
    refuse_value(option, value, "text");
  }
  std::string text = to_text(option, value);
  if (!option.choices.empty() && std::ranges::count(option.choices, text) == 0) {
    refuse_input(option.name, Mention{std::string(option.name)}, " has the ",
                 unknown_name("value", text, {option.choices.begin(), option.choices.end()}));
  }
  return text;
}

// A single value is a list of one.
template <class Item>
std::vector<Item> checked_list(const Option& option, const FieldValue& value,
                               Item (*check)(const Option&, const FieldValue&)) {
  std::vector<Item> items;
  const auto add = [&](const auto& item) { items.push_back(check(option, item)); };
  if (const auto* numbers = std::get_if<Numbers>(&value)) {
    std::ranges::for_each(*numbers, add);
  } else if (const auto* texts = std::get_if<Texts>(&value)) {
    std::ranges::for_each(*texts, add);
  } else {
    add(value);
  }
  return items;
}

// Choices come in the order of their declaration.
Texts checked_texts(const Option& option, const FieldValue& value) {
  Texts texts = checked_list(option, value, checked_text);
  if (!option.choices.empty()) {
    std::ranges::sort(texts, {}, [&](const std::string& text) {
      return std::ranges::find(option.choices, text);
    });
    if (texts.empty() || std::ranges::adjacent_find(texts) != texts.end()) {
      refuse_value(option, value, rule_of(option) + ", each at most once");
    }
  }
  return texts;
}

}  // namespace

FieldValue checked(const Option& option, const FieldValue& value) {
  switch (option.type) {
    case OptionType::boolean:
      if (!std::holds_alternative<bool>(value)) {
        refuse_value(option, value, "true or false");
      }
      return value;
    case OptionType::integer: {
      const double number = checked_number(option, value);
      return std::holds_alternative<double>(value) ? static_cast<std::int64_t>(number) : value;
    }
    case OptionType::number:
      return checked_number(option, value);
    case OptionType::text:
      return checked_text(option, value);
    case OptionType::numbers:
      return checked_list(option, value, checked_number);
    case OptionType::texts:
      return checked_texts(option, value);
    default:
      if (const auto* numbers = std::get_if<Numbers>(&value)) {
        return std::make_shared<const PairWeights>(PairWeights{*numbers, {0, {}}});
      }
      if (!std::holds_alternative<Weights>(value)) {
        refuse_value(option, value, "a matrix of p × p numbers");
      }
      return value;
  }
}

std::string rule_of(const Option& option) {
  const auto& [least, most, excludes_least] = option.range;
  std::string rule;
  if (std::isfinite(most)) {
    rule = excludes_least ? "in (" + number_text(least) + ", " + number_text(most) + "]"
                          : "from " + number_text(least) + " to " + number_text(most);
  } else if (std::isfinite(least)) {
    rule = (excludes_least ? "above " : "from ") + number_text(least);
  }
  for (const std::string_view& word : option.choices) {
    rule.append(rule.empty() ? "" : &word == &option.choices.back() ? " or " : ", ").append(word);
  }
  return rule;
}

std::string to_text(const Option& option, const FieldValue& value) {
  const auto text_of = [&]<class T>(const T& held) -> std::string {
    if constexpr (std::is_same_v<T, std::monostate>) {
      return std::string(option.unset);
    } else if constexpr (std::is_same_v<T, bool>) {
      return held ? "true" : "false";
    } else if constexpr (std::is_same_v<T, std::int64_t>) {
      return std::to_string(held);
    } else if constexpr (std::is_same_v<T, double>) {
      return number_text(held);
    } else if constexpr (std::is_same_v<T, std::string>) {
      return held;
    } else if constexpr (std::is_same_v<T, Weights>) {
      std::ostringstream address;
      address << held.get();
      return address.str();
    } else {
      std::string list = "[";
      for (const auto& item : held) {
        list.append(&item == held.data() ? "" : ", ").append(to_text(option, item));
      }
      return list + ']';
    }
  };
  return std::visit(text_of, value);
}

std::string default_of(const Option& option) {
  if (!option.by_default.empty() || std::holds_alternative<std::monostate>(option.fallback)) {
    return std::string(option.by_default);
  }
  return to_text(option, option.fallback);
}

bool taken_in(const Option& option, std::string_view kind) {
  return option.kinds.empty() || std::ranges::count(option.kinds, kind) > 0;
}

}  // namespace eagl
