#include "jobs/study/option_keys.hpp"

#include <algorithm>
#include <limits>
#include <sstream>

#include "core/estimators/method.hpp"
#include "core/options/field.hpp"

namespace eagl::jobs {
namespace {

bool is_numeric(const Value& value) {
  return value.type == Value::Type::integer || value.type == Value::Type::number;
}

Value to_value(const FieldValue& value) {
  const auto convert = []<class T>(const T& held) -> Value {
    if constexpr (std::is_same_v<T, bool>) {
      return boolean_value(held);
    } else if constexpr (std::is_same_v<T, std::int64_t>) {
      return integer_value(held);
    } else if constexpr (std::is_same_v<T, double>) {
      return number_value(held);
    } else if constexpr (std::is_same_v<T, std::string>) {
      return text_value(held);
    } else {
      Value list = list_value({});
      if constexpr (std::ranges::range<T>) {
        std::ranges::transform(held, std::back_inserter(list.items), to_value);
      }
      return list;
    }
  };
  return std::visit(convert, value);
}

}  // namespace

std::span<const BoundOption<ReadingOptions>> reading_options() {
  using Owner = ReadingOptions;
#define EAGL_OPTION EAGL_OPTION_ROW
  static const std::vector<BoundOption<Owner>> table = {
#include "jobs/study/reading.def"
  };
#undef EAGL_OPTION
  return table;
}

std::span<const BoundOption<SelectionOptions>> simulation_selection_options() {
  static const std::vector<BoundOption<SelectionOptions>> table = [] {
    std::vector all(selection_options().begin(), selection_options().end());
    Words& choices = std::ranges::find(all, "select", &Option::name)->choices;
    for (const Selector selector : {Selector::aic, Selector::validation, Selector::oracle}) {
      choices.push_back(to_string(selector));
    }
    return all;
  }();
  return table;
}

std::vector<const Option*> all_options() {
  std::vector<const Option*> options = fit_options();
  for (const Option& option : reading_options()) {
    options.push_back(&option);
  }
  return options;
}

FieldValue field_value(const Option& option, const Value& value) {
  const bool may_be_empty = option.type == OptionType::texts && option.choices.empty();
  if (value.type == Value::Type::list && value.items.empty() && may_be_empty) {
    return std::vector<std::string>();
  }
  const std::vector<Value> items = as_list(value, std::numeric_limits<int>::max());
  switch (value.type) {
    case Value::Type::boolean:
      return value.integer != 0;
    case Value::Type::integer:
      return value.integer;
    case Value::Type::number:
      return value.number;
    case Value::Type::text:
      return value.text;
    case Value::Type::table:
      reject(value, "must not be a table");
    default:
      break;
  }

  if (option.type != OptionType::texts && std::ranges::all_of(items, is_numeric)) {
    std::vector<double> numbers(items.size());
    std::ranges::transform(items, numbers.begin(), &Value::number);
    return numbers;
  }
  std::vector<std::string> texts;
  for (const Value& item : items) {
    if (option.type == OptionType::texts || !is_numeric(item)) {
      texts.push_back(is_numeric(item) ? to_text(option, field_value(option, item))
                                       : as_text(item));
    }
  }
  return texts;
}

void resolve_default(Section& section, const Option& option, const FieldValue& value) {
  if (!section.has(option.name) && !std::holds_alternative<std::monostate>(value)) {
    section.get(option.name, to_value(value));
  }
}

std::string spell_as_key(const Mention& mention) {
  const Option* option = find_option(mention.option);
  if (option == nullptr || option->type != OptionType::texts || !option->choices.empty() ||
      mention.value.empty()) {
    return Message{{mention}}.text();
  }
  Value list = list_value({});
  std::istringstream items(mention.value);
  for (std::string item; std::getline(items, item, ',');) {
    list.items.push_back(text_value(item));
  }
  return mention.option + " = " + to_toml(list);
}

}  // namespace eagl::jobs
