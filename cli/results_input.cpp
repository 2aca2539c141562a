#include "cli/results_input.hpp"

#include <spdlog/spdlog.h>

#include <iostream>

namespace eagl::cli {

void add_directory(Command& command, std::string& directory) {
  command.option("DIR", directory, "The directory of a run or a fit, or its results.h5",
                 {.required = true});
}

void add_filter(Command& command, analysis::Filter& filter) {
  const Command::Rules list{.comma_separated = true};
  command.option("--models", filter.models, "Only these models", list);
  command.option("--methods", filter.methods, "Only these methods", list);
  command.option("--selectors", filter.selectors, "Only these of cv, bic, ebic, fixed, none", list);
}

void add_table_options(Command& command, analysis::TableOptions& options) {
  command.option("--format", options.format, "By default text",
                 {.choices = {"text", "csv", "markdown", "latex"}});
  add_filter(command, options.filter);
  command.option("--metrics", options.metrics,
                 "Only these metrics, or gamma, alpha, edges, kkt, seconds, shared_seconds",
                 {.comma_separated = true});
}

void add_groups(Command& command, std::string& groups) {
  command.option("--groups", groups, "A table of variable and group, to colour a fit's nodes", {});
}

analysis::Filter mended(analysis::Filter filter) {
  std::vector<std::string> names;
  for (const std::string& piece : filter.methods) {
    if (!names.empty() &&
        std::ranges::count(names.back(), '[') > std::ranges::count(names.back(), ']')) {
      names.back() += "," + piece;
    } else {
      names.push_back(piece);
    }
  }
  filter.methods = std::move(names);
  return filter;
}

std::filesystem::path results_file(const std::string& directory) {
  if (std::filesystem::is_regular_file(directory)) {
    return directory;
  }
  return std::filesystem::path(directory) / "results.h5";
}

void require_distinct(const std::string& out, const std::filesystem::path& results) {
  std::error_code absent;
  if (std::filesystem::equivalent(out, results, absent)) {
    throw std::invalid_argument("--out is " + out + ", which holds the results; name another file");
  }
}

int finish_output(const analysis::Results& results, bool warn) {
  if (!std::cout.flush()) {
    throw std::runtime_error("cannot write to standard output; is the disk full?");
  }
  if (warn) {
    for (const std::string& warning : results.warnings()) {
      spdlog::warn("{}", warning);
    }
  }
  return kComplete;
}

}  // namespace eagl::cli
