#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "analysis/table.hpp"
#include "cli/command.hpp"

// What table, compare, report and export share.
namespace eagl::cli {

void add_directory(Command& command, std::string& directory);

// --models, --methods, --selectors, --n and --p.
void add_filter(Command& command, analysis::Filter& filter);

// The filter, --metrics, --format and --out.
void add_table_options(Command& command, analysis::TableOptions& options, std::string& out);

// Without --format, the extension of --out decides.
void settle_format(analysis::TableOptions& options, const std::string& out);

// In lower case, with its dot.
std::string extension_of(const std::string& file);

// To the file `out`, or to standard output if that is empty.
void write_output(const std::string& out, const std::function<void(std::ostream&)>& write);

void add_groups(Command& command, std::string& groups);

// The results.h5 of a directory, merged first if the shards hold more. A file stands for itself.
std::filesystem::path results_file(const std::string& directory);

analysis::Results open_results(const std::filesystem::path& file);

// Writes again the report that `eagl report` left beside a study's results, if there is one. A
// failure is only a warning.
void refresh_report(const std::filesystem::path& results);

// Refuses an --out that would replace the results.
void require_distinct(const std::string& out, const std::filesystem::path& results);

// Throws if standard output could not be written. `warn` logs the results' warnings, for output
// that does not show them itself.
int finish_output(const analysis::Results& results, bool warn);

}  // namespace eagl::cli
