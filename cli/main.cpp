#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <CLI/CLI.hpp>

#include <charconv>
#include <csignal>
#include <iostream>

#include "cli/command.hpp"

namespace eagl::cli {
namespace {

struct Entry {
  const char* name;
  const char* summary;
  Action (*define)(Command&);
};

std::vector<Entry> commands() {
  // clang-format off
  return {
      {"sample", "Write the rows and the true matrix of one replication", define_sample},
      {"table", "Print the means of a study as text, CSV, Markdown or LaTeX", define_table},
      {"compare", "Set the means beside published ones", define_compare},
      {"report", "Write a page of findings, tables and figures", define_report},
      {"export", "Write stored rows, one matrix or one figure", define_export},
      {"init", "Write a commented study to edit", define_init},
      {"run", "Run a study, or resume it", define_run},
      {"fit", "Estimate a network from one table", define_fit},
      {"status", "Show what is done, pending and failed", define_status},
      {"merge", "Build results.h5 from the work that is finished", define_merge},
  };
  // clang-format on
}

template <typename Number>
Number parse_number(const std::string& name, const std::string& text, const char* rule) {
  Number value{};
  const char* end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), end, value);
  if (parsed.ec != std::errc() || parsed.ptr != end) {
    throw std::invalid_argument(name + " is '" + text + "', but must be " + rule);
  }
  return value;
}

class Subcommand final : public Command {
 public:
  explicit Subcommand(CLI::App* app) : app_(app) {}

  void option(const std::string& name, std::string& value, const std::string& help,
              const Rules& rules) override {
    apply(rules, app_->add_option(name, value, help));
  }

  void option(const std::string& name, std::vector<std::string>& values, const std::string& help,
              const Rules& rules) override {
    CLI::Option* added = app_->add_option_function<std::vector<std::string>>(
        name, [&values](const std::vector<std::string>& given) { values = given; }, help);
    if (name.starts_with('-')) {
      added->allow_extra_args(false);  // or it would swallow a positional argument after it
    }
    if (rules.comma_separated) {
      added->delimiter(',');
    }
    apply(rules, added);
  }

  void option(const std::string& name, std::optional<std::int64_t>& value,
              const std::string& help) override {
    number(name, value, help, "a whole number")->type_name("INT");
  }

  void option(const std::string& name, std::optional<double>& value,
              const std::string& help) override {
    number(name, value, help, "a number")->type_name("NUMBER");
  }

  void flag(const std::string& name, bool& value, const std::string& help) override {
    app_->add_flag(name, value, help);
  }

  void example(const std::string& text) override {
    examples_ += "\n  " + text;
    app_->footer("Example:" + examples_);
  }

 private:
  static void apply(const Rules& rules, CLI::Option* option) {
    option->required(rules.required);
    if (!rules.choices.empty()) {
      option->check(CLI::IsMember(rules.choices));
    }
  }

  template <typename Number>
  CLI::Option* number(const std::string& name, std::optional<Number>& value,
                      const std::string& help, const char* rule) {
    const auto store = [name, rule, &value](const std::string& text) {
      value = parse_number<Number>(name, text, rule);
    };
    return app_->add_option_function<std::string>(name, store, help);
  }

  CLI::App* app_;
  std::string examples_;
};

int dispatch(int argc, char** argv) {
  CLI::App app("Sparse precision matrix estimation and experiment runner", "eagl");
  app.require_subcommand(1);

  std::map<const CLI::App*, Action> actions;
  for (const Entry& entry : commands()) {
    CLI::App* added = app.add_subcommand(entry.name, entry.summary);
    Subcommand command(added);
    actions[added] = entry.define(command);
  }

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    throw std::invalid_argument(error.what());
  }
  return actions.at(app.get_subcommands().front())();
}

}  // namespace
}  // namespace eagl::cli

int main(int argc, char** argv) {
  try {
    spdlog::set_default_logger(spdlog::stderr_color_mt("eagl"));
    spdlog::set_pattern("%^%l%$: %v");
    return eagl::cli::dispatch(argc, argv);
  } catch (const std::invalid_argument& error) {
    std::cerr << "error: " << error.what() << '\n';
    return eagl::cli::kBadInput;
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return eagl::cli::kWorkFailed;
  }
}
