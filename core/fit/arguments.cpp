#include "core/fit/arguments.hpp"

#include <algorithm>

#include "core/estimators/registry.hpp"
#include "core/notes/message.hpp"
#include "core/notes/suggestion.hpp"
#include "core/resampling/resampler.hpp"

namespace eagl {
namespace {

template <class Owner>
const BoundOption<Owner>* option_in(std::span<const BoundOption<Owner>> table,
                                    std::string_view name) {
  const auto found = std::ranges::find(table, name, &Option::name);
  return found == table.end() ? nullptr : &*found;
}

Message without_folds(const Method& method) {
  if (!needs_folds(method, std::vector{Selector::ebic})) {
    return compose("try ", Mention{"select", "ebic"}, " or ", Mention{"gamma"}, " in place of ",
                   Mention{"select", "cv"});
  }
  return method.auto_alpha
             ? compose("try a number in place of ", Mention{"alpha", "auto"})
             : compose("try another method, since ", method.type, " always cross-validates");
}

Message why_unused(const Option& option, const Method& method) {
  const Mention given{std::string(option.name)};
  if (option.use == Use::with_folds) {
    return compose(given, " applies only to cross-validation (", Mention{"select", "cv"}, " or ",
                   Mention{"alpha", "auto"}, "), which this fit does not use; leave it out");
  }
  if (option.use == Use::with_ebic) {
    return compose(given, " applies only when the penalty is selected with ",
                   Mention{"select", "ebic"});
  }
  if (!method.gamma && !method.gamma_factor) {
    return compose("method ", method.type, " has no penalty to select, so ", given,
                   " has no effect; leave it out");
  }
  const bool is_select = option.name == "select";
  return compose(
      Mention{method.gamma ? "gamma" : "gamma_factor"}, " fixes the penalty, so ", given,
      is_select ? " has nothing to choose" : " has no effect", "; leave out one of the two",
      is_select && method.gamma ? compose(". For qgraph's EBIC gamma, use ", Mention{"ebic_xi"})
                                : Message());
}

void validate_networks(const Method& method, const DataOptions& data, bool covariance) {
  const char* of_groups = method.gamma_joint  ? "gamma_joint"
                          : method.by_weights ? "by_weights"
                          : method.joint      ? "joint"
                                              : nullptr;
  if (of_groups != nullptr && !data.by) {
    refuse_input(of_groups, Mention{of_groups}, " is for several groups; name their column in ",
                 Mention{"by"});
  }
  if (const char* option = data.time ? "time" : "day"; (data.time || data.day) && data.lags == 0) {
    refuse_input(option, Mention{option}, " is for a temporal network; add ", Mention{"lags", "1"});
  }
  if (data.lags > 0 && data.by) {
    refuse_input("lags", Mention{"lags"}, " cannot be combined with ", Mention{"by"},
                 ". For one temporal network of many subjects, use ", Mention{"subject", *data.by},
                 " in its place; otherwise fit each group's rows separately");
  }
  if (data.lags > 0 && covariance) {
    refuse_input("lags", Mention{"lags"}, " works on rows of data, and not on a covariance matrix");
  }
}

}  // namespace

FitOptions default_options(bool covariance) {
  FitOptions options;
  if (covariance) {
    options.selection.selectors = {Selector::ebic};
  }
  return options;
}

void set_option(FitOptions& options, std::string_view name, const FieldValue& value) {
  if (name == "method") {
    options.method.type = to_text(*find_option(name), value);
  } else if (const auto* of_method = option_in(method_options(), name)) {
    set_option(options.method, *of_method, value);
  } else if (const auto* of_selection = option_in(selection_options(), name)) {
    of_selection->set(options.selection, value);
  } else if (const auto* of_data = option_in(data_options(), name)) {
    of_data->set(options.data, value);
  } else {
    std::vector<std::string> names;
    for (const Option* option : fit_options()) {
      names.emplace_back(option->name);
    }
    refuse_input(name, unknown_name("option", name, names));
  }
}

void settle_options(FitOptions& options) {
  Method& method = options.method;
  if (options.data.by && !method.joint && lag_count(method) == 0 && takes_option(method, "joint")) {
    method.joint = Joint::fused;
  }
  suit_data_to(method, options.data);
}

void validate(const FitOptions& options, bool covariance) {
  const auto& [method, selection, data] = options;
  validate_networks(method, data, covariance);
  validate(method);
  require_selectors(method, selection.selectors);
  require_data(method, data);
  if (selection.selectors.size() != 1) {
    refuse_input("select", Mention{"select"}, " has ", selection.selectors.size(),
                 " values, but a single fit takes only one; a study can compare several");
  }

  Notes later;  // prepare_fit() gives them
  check_resampling(options, later);

  if (!covariance) {
    if (data.nearest_psd && data.missing == Missing::drop &&
        data.correlation == Correlation::pearson) {
      refuse_input("nearest_psd", Mention{"nearest_psd"},
                   " has no effect here, because the Pearson correlations of complete rows are "
                   "always positive semidefinite; leave it out");
    }
    return;
  }
  for (const BoundOption<DataOptions>& option : data_options()) {
    if (option.needs_rows &&
        to_text(option, option.get(data)) != to_text(option, option.fallback)) {
      refuse_input(option.name, Mention{std::string(option.name)},
                   " works on rows of data, and not on a covariance matrix");
    }
  }
  if (needs_subsamples(method, selection.selectors)) {
    refuse_input("select", Mention{"select", "stars"},
                 " draws subsamples of the rows of data, so it cannot be used with a covariance "
                 "matrix; try ",
                 Mention{"select", "ebic"});
  }
  if (needs_folds(method, selection.selectors)) {
    refuse_input("select",
                 "this fit uses cross-validation, which needs the rows of data and not a "
                 "covariance matrix; ",
                 without_folds(method));
  }
}

void refuse_unused(const FitOptions& options, const std::vector<std::string>& given) {
  if (options.method.fdr && !options.data.tests && !takes_option(options.method, "fdr")) {
    refuse_input("fdr", Mention{"fdr"}, " sets the false discovery rate of the edge tests, but ",
                 Mention{"tests", "false"}, " turns them off; leave out one of the two");
  }
  if (options.data.test != TestChoice::automatic && !options.data.tests &&
      !takes_option(options.method, "fdr")) {
    refuse_input("test", Mention{"test"}, " chooses the kind of edge test, but ",
                 Mention{"tests", "false"}, " turns the tests off; leave out one of the two");
  }
  for (const BoundOption<SelectionOptions>& option : selection_options()) {
    if (std::ranges::count(given, option.name) > 0 &&
        !is_used(option, options.method, options.selection.selectors)) {
      refuse_input(option.name, why_unused(option, options.method));
    }
  }
}

FitOptions options_of(const Arguments& arguments, bool covariance) {
  FitOptions options = default_options(covariance);
  std::vector<std::string> given;
  for (const bool first : {true, false}) {
    for (const auto& [name, value] : arguments) {
      if ((name == "method") == first) {
        set_option(options, name, std::visit([](auto held) { return FieldValue(held); }, value));
        given.push_back(name);
      }
    }
  }
  settle_options(options);
  validate(options, covariance);
  refuse_unused(options, given);
  return options;
}

std::vector<OptionInfo> fit_arguments() {
  constexpr const char* kTypes[] = {"boolean", "integer", "number", "text",
                                    "numbers", "texts",   "matrix"};
  std::vector<OptionInfo> list;
  for (const Option* option : fit_options()) {
    if (!taken_in(*option, "fit")) {
      continue;
    }
    OptionInfo& info = list.emplace_back(OptionInfo{.name = std::string(option->name),
                                                    .type = kTypes[static_cast<int>(option->type)],
                                                    .help = option->help,
                                                    .rule = rule_of(*option)});
    if (!option->by_default.empty()) {
      info.help.append(". Default: ").append(option->by_default);
    }
    std::visit(
        [&]<class Value>(const Value& value) {
          if constexpr (std::is_constructible_v<Argument, Value>) {
            if (option->unset.empty()) {
              info.fallback = value;
            }
          }
        },
        option->fallback);
  }
  return list;
}

}  // namespace eagl
