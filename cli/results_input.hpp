#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "analysis/network/outputs.hpp"
#include "analysis/study/table.hpp"
#include "cli/command.hpp"

// What table, compare, report and export share.
namespace eagl::cli {

struct ResultsFlags {
  std::string directory;
  std::string out;
  std::string groups;
};

void add_directory(Command& command, std::string& directory);

void add_out_file(Command& command, std::string& out, Shown shown);

// --models, --methods and --selectors, which are shown so, and --n and --p.
void add_filter(Command& command, analysis::Filter& filter, Shown shown);

// Of table and compare.
struct TableFlags : ResultsFlags {
  analysis::TableOptions options;

  // The filter, --metrics, --format and --out.
  void declare(Command& command, Shown shown);

  // Without --format, the extension of --out decides.
  void settle_format();
};

// In lower case, with its dot.
std::string extension_of(const std::string& file);

// To the file `out`, or to standard output if that is empty.
void write_output(const std::string& out, const std::function<void(std::ostream&)>& write);

void add_groups(Command& command, std::string& groups);

// The results.h5 of a directory, merged first if the shards hold more. A file stands for itself.
// Refuses an `out` that would replace it.
std::filesystem::path results_file(const std::string& directory, const std::string& out);

analysis::Results open_results(const std::filesystem::path& file);

// `groups`, unless empty, names a table of variables and their groups, which colour the nodes.
analysis::StoredFit open_fit(const analysis::Results& results, const std::string& groups);

// The report of a fit or of a study. Only a study's takes the filter and the metrics.
analysis::Page page_of(const analysis::Results& results, const std::string& groups,
                       const analysis::Filter& filter = {}, const Strings& metrics = {});

// Writes again the report that `eagl report` left beside a study's results, if there is one. A
// failure is only a warning.
void refresh_report(const std::filesystem::path& results);

// Whether two paths, which need not exist, name one file.
bool same_file(const std::string& a, const std::string& b);

// Throws the refusal if `out` would replace the input.
void spare(const std::filesystem::path& input, const std::string& out, const std::string& refusal);

void log_warnings(const Strings& warnings);

// Throws if standard output could not be written. `warn` logs the warnings on the rows that the
// filters keep, for output that does not show them itself.
int finish_output(const analysis::Results& results, bool warn,
                  const std::vector<analysis::Filter>& shown = {});

// Its footer tells ours from a page of the user's with the same name.
bool is_our_report(const std::filesystem::path& page);

}  // namespace eagl::cli
