#include "cli/fit_flags.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "core/estimators/method.hpp"
#include "core/resampling/resampler.hpp"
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

// `--help` shows these, and `--help-all` puts them first under their headings.
constexpr std::array kCommonOptions = {"method",  "gamma",       "select",    "ignore",
                                       "missing", "correlation", "bootstrap", "by"};

// A larger upper limit only guards against mistakes, and the help leaves it out.
constexpr double kLargestLimitShown = 10;

// In the order of the help.
constexpr const char* kColumns = "Choosing the columns";
constexpr const char* kPreparing = "Preparing the data";
constexpr const char* kMethod = "The method";
constexpr const char* kPenalty = "Choosing the penalty, gamma";
constexpr const char* kInference = "Tests and resampling";
constexpr const char* kGroups = "Comparing groups";
constexpr const char* kTime = "Repeated measures and time series";
constexpr const char* kParticular = "Options of particular methods";
constexpr const char* kReading = "Reading the file";
constexpr std::array<std::string_view, 9> kOptionHeadings = {
    kColumns, kPreparing, kMethod, kPenalty, kInference, kGroups, kTime, kParticular, kReading};

bool is_common(const Option& option) {
  return std::ranges::count(kCommonOptions, option.name) > 0;
}

template <class Table>
bool is_among(const Table& table, const Option& option) {
  return std::ranges::count(table, option.name, &Option::name) > 0;
}

std::string_view heading_of(const Option& option) {
  switch (option.topic) {
    case Topic::method:
      return kMethod;
    case Topic::penalty:
      return kPenalty;
    case Topic::columns:
      return kColumns;
    case Topic::inference:
      return kInference;
    case Topic::groups:
      return kGroups;
    case Topic::time:
      return kTime;
    case Topic::of_its_file:
      break;
  }
  return is_among(method_options(), option)      ? kParticular
         : is_among(selection_options(), option) ? kPenalty
         : is_among(data_options(), option)      ? kPreparing
                                                 : kReading;
}

std::string value_name_of(const Option& option) {
  const bool numeric = option.type == OptionType::number || option.type == OptionType::numbers;
  std::string name = option.type == OptionType::integer  ? "N"
                     : option.type == OptionType::matrix ? "FILE"
                     : numeric                           ? "NUMBER"
                                                         : std::string(option.placeholder);
  return is_list(option) ? name + ",..." : name;
}

// The switch of an option that is true by default turns it off.
Flag flag_for(const Option& option) {
  const bool negated = option.fallback == FieldValue(true);
  Flag flag{.name = flag_of(option.name, negated),
            .help = negated ? std::string(option.if_false) : option.help,
            .shown = is_common(option) ? Shown::common : Shown::in_full_help,
            .is_option = true};
  if (option.type == OptionType::boolean) {
    return flag;
  }
  flag.value = value_name_of(option);
  flag.by_default = default_of(option);

  // The words of a number, such as auto, are not all that it accepts.
  (option.type == OptionType::number ? flag.suggestions : flag.choices)
      .assign(option.choices.begin(), option.choices.end());
  if (option.range.most <= kLargestLimitShown) {
    flag.help += ". It must be " + rule_of(option);
  }
  if (std::ranges::count(resamplers(), option.name, &Resampler::name) > 0) {
    flag.help += ". N is the number of resamples";
  }
  return flag;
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

void FitFlags::declare(Command& command) {
  const bool time_is_taken = std::ranges::count(command.flags, "--time", &Flag::name) > 0;
  std::vector<const Option*> options = jobs::all_options();
  std::stable_partition(options.begin(), options.end(),
                        [](const Option* option) { return is_common(*option); });
  for (const std::string_view heading : kOptionHeadings) {
    command.heading = heading;
    for (const Option* option : options) {
      if (heading_of(*option) != heading) {
        continue;
      }
      Flag flag = flag_for(*option);
      if (option->name == "time") {
        (time_is_taken ? flag.name : flag.alias) = "--time-column";
      }
      Given& given = given_[option->name];
      command.add(option->type == OptionType::boolean ? Flag::Target(&given.flipped)
                  : is_list(*option)                  ? Flag::Target(&given.list)
                                                      : Flag::Target(&given.text),
                  std::move(flag));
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
    jobs::Value& table = is_among(method_options(), *option) ? method : *study;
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
