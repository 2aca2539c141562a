#include "cli/results_input.hpp"

#include <spdlog/spdlog.h>

#include <iostream>

#include "runner/status.hpp"
#include "store/reader.hpp"

namespace eagl::cli {

void add_directory(Command& command, std::string& directory) {
  command.option("DIR", directory, "The directory of a run or a fit, or its results.h5",
                 {.required = true});
}

void add_filter(Command& command, analysis::Filter& filter) {
  const Command::Rules list{.comma_separated = true};
  command.option("--models", filter.models, "Only these models", list);
  command.option("--methods", filter.methods, "Only these methods", list);
  command.option("--selectors", filter.selectors, "Only these of cv, bic, ebic, stars, fixed, none",
                 list);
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

std::filesystem::path results_file(const std::string& directory) {
  if (std::filesystem::is_regular_file(directory)) {
    return directory;
  }

  const store::Directory stored{directory};
  if (store::files_in(stored.shards(), ".h5").empty()) {
    return stored.results();
  }
  if (!std::filesystem::exists(stored.results())) {
    spdlog::info("merging the shards of {}", directory);
    runner::merge_directory(directory);
    return stored.results();
  }

  // A file that cannot be read is reported here, and never replaced unasked.
  auto merged = store::Reader(stored.results()).attributes();
  try {
    const runner::Status status = runner::read_status(directory);
    if (status.total.done > status.merged ||
        (status.total.done == status.merged &&
         std::to_string(status.total.planned) != merged["planned"])) {
      spdlog::info("{} is out of date; merging the shards", stored.results().string());
      runner::merge_directory(directory);
    }
  } catch (const std::exception& error) {
    spdlog::warn("{} may be out of date, and is used as it is: {}", stored.results().string(),
                 error.what());
  }
  return stored.results();
}

analysis::Results open_results(const std::filesystem::path& file) {
  return {std::make_unique<store::Reader>(file), file.string()};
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
