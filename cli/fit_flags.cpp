#include "cli/fit_flags.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "core/estimators/method.hpp"
#include "io/cell.hpp"
#include "jobs/study/option_keys.hpp"
#include "slurm/shell.hpp"

namespace eagl::cli {
namespace {

std::string flag_of(std::string_view option, bool negated = false) {
  std::string flag = fmt::format("--{}{}", negated ? "no-" : "", option);
  std::ranges::replace(flag, '_', '-');
  return flag;
}

bool is_list(const Option& option) {
  return option.type == OptionType::numbers ||
         (option.type == OptionType::texts && option.choices.empty());
}

std::string help_of(const Option& option) {
  if (option.type == OptionType::boolean) {
    return option.fallback == FieldValue(true) ? "Turns off: " + option.help : option.help;
  }
  const std::string rule = rule_of(option);
  std::string fallback = to_text(option, option.fallback);
  std::erase_if(fallback, [](char letter) { return letter == '[' || letter == ']'; });
  return fmt::format("{} ({}{}{}default: {})", option.help, is_list(option) ? "A,B,...; " : "",
                     rule, rule.empty() ? "" : "; ", fallback);
}

// What is not a number stays text, for the option to refuse.
jobs::Value typed_value(const Option& option, const std::string& text) {
  if (option.type == OptionType::integer) {
    std::int64_t integer = 0;
    const char* end = text.data() + text.size();
    const auto parsed =
        std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), end, integer);
    if (parsed.ec == std::errc() && parsed.ptr == end) {
      return jobs::integer_value(integer);
    }
  }
  const bool numeric = option.type == OptionType::integer || option.type == OptionType::number ||
                       option.type == OptionType::numbers;
  const std::optional<double> number = numeric ? io::parse_number(text, {}) : std::nullopt;
  return number ? jobs::number_value(*number) : jobs::text_value(text);
}

}  // namespace

void FitFlags::declare(Command& command, const std::string& time_flag) {
  for (const Option* option : jobs::all_options()) {
    Given& given = given_[option->name];
    const std::string flag = option->name == "time"
                                 ? time_flag
                                 : flag_of(option->name, option->fallback == FieldValue(true));
    if (option->type == OptionType::boolean) {
      command.flag(flag, given.flipped, help_of(*option));
    } else if (is_list(*option)) {
      command.option(flag, given.list, help_of(*option), {.comma_separated = true});
    } else {
      command.option(flag, given.text, help_of(*option), {});
    }
  }
}

jobs::StudyRequest FitFlags::request(const std::string& data) const {
  auto study = std::make_shared<jobs::Value>();
  study->set("kind", jobs::text_value("fit"));
  study->set("data", jobs::text_value(data));
  jobs::Value method;
  method.set("type", jobs::text_value(Method().type));

  for (const Option* option : jobs::all_options()) {
    const Given& given = given_.at(option->name);
    const bool of_method = std::ranges::count(method_options(), option->name, &Option::name) > 0;
    jobs::Value& table = of_method ? method : *study;
    if (given.flipped) {
      table.set(option->name, jobs::boolean_value(option->fallback == FieldValue(false)));
    } else if (!given.list.empty()) {
      jobs::Value list = jobs::list_value({});
      for (const std::string& item : given.list) {
        list.items.push_back(typed_value(*option, item));
      }
      table.set(option->name, std::move(list));
    } else if (option->name == "method" && !given.text.empty()) {
      method.set("type", jobs::text_value(given.text));
    } else if (!given.text.empty()) {
      table.set(option->name, typed_value(*option, given.text));
    }
  }
  study->set("method", jobs::list_value({std::move(method)}));
  return {.flags = std::move(study), .spelling = spell_as_flag};
}

std::string spell_as_flag(const Mention& mention) {
  const Option* option = find_option(mention.option);
  if (mention.value.empty() || (option != nullptr && option->type == OptionType::boolean)) {
    return flag_of(mention.option, mention.value == "false");
  }
  return flag_of(mention.option) + (mention.value.starts_with('-') ? '=' : ' ') +
         slurm::shell_word(mention.value);
}

}  // namespace eagl::cli
