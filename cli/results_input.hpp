#pragma once

#include <filesystem>
#include <string>

#include "analysis/table.hpp"
#include "cli/command.hpp"

// What table, compare, report and export share.
namespace eagl::cli {

void add_directory(Command& command, std::string& directory);

// --models, --methods and --selectors.
void add_filter(Command& command, analysis::Filter& filter);

// The filter, --metrics and --format.
void add_table_options(Command& command, analysis::TableOptions& options);

void add_groups(Command& command, std::string& groups);

// The results.h5 of a directory, merged first if the shards hold more. A file stands for itself.
std::filesystem::path results_file(const std::string& directory);

analysis::Results open_results(const std::filesystem::path& file);

// Refuses an --out that would replace the results.
void require_distinct(const std::string& out, const std::filesystem::path& results);

// Throws if standard output could not be written. `warn` logs the results' warnings, for output
// that does not show them itself.
int finish_output(const analysis::Results& results, bool warn);

}  // namespace eagl::cli
