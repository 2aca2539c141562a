#include "cli/results_input.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <cctype>
#include <fstream>
#include <iostream>
#include <iterator>

#include "analysis/results/warnings.hpp"
#include "analysis/study/study_page.hpp"
#include "core/estimators/method.hpp"
#include "io/groups.hpp"
#include "io/writer.hpp"
#include "jobs/study/source.hpp"
#include "runner/signals.hpp"
#include "runner/status.hpp"
#include "slurm/shell.hpp"
#include "store/reader.hpp"

namespace eagl::cli {
namespace {

[[noreturn]] void refuse_study(const std::string& study) {
  throw std::invalid_argument(
      fmt::format("{0} is a study, but this command needs the results of one. First run `eagl run "
                  "{0} --out DIR`, and then give DIR to this command",
                  slurm::shell_word(study)));
}

bool is_study_file(const std::filesystem::path& file) {
  try {
    return file.extension() == ".toml" ||
           (file.extension() != ".h5" && jobs::read_document(file).find("method") != nullptr);
  } catch (const std::invalid_argument&) {
    return false;
  }
}

// For a directory with neither shards nor a results.h5.
[[noreturn]] void refuse_empty(const store::Directory& directory) {
  const std::string name = slurm::shell_word(directory.root);
  if (!store::files_in(directory.manifests(), ".h5").empty()) {
    throw std::invalid_argument(fmt::format(
        "{0} holds no result yet: its run has not saved any. `eagl status {0}` shows its progress",
        name));
  }
  const bool exists = std::filesystem::exists(directory.root);
  if (!exists && jobs::bundled_file(directory.root.string() + ".toml")) {
    refuse_study(directory.root);
  }
  throw std::invalid_argument(fmt::format(
      "{} {}. Give the directory that `eagl run STUDY --out DIR` or `eagl fit` has written", name,
      exists ? "holds no results" : "does not exist"));
}

void merge_for_reading(const store::Directory& directory) {
  runner::handle_signals(runner::OnSignal::exit);  // the next run clears away the draft
  runner::merge_directory(directory.root);
  refresh_report(directory.results());
}

std::filesystem::path merged_results(const std::string& directory) {
  if (std::filesystem::is_regular_file(directory)) {
    if (is_study_file(directory)) {
      refuse_study(directory);
    }
    return directory;
  }

  const store::Directory stored{directory};
  if (store::files_in(stored.shards(), ".h5").empty()) {
    if (!std::filesystem::exists(stored.results())) {
      refuse_empty(stored);
    }
    return stored.results();
  }
  if (!std::filesystem::exists(stored.results())) {
    spdlog::info("merging the shards of {}", directory);
    merge_for_reading(stored);
    return stored.results();
  }

  // A file that cannot be read is reported here, and never replaced unasked.
  store::Reader(stored.results()).attributes();
  try {
    if (runner::read_status(directory).outdated) {
      spdlog::info("{} is out of date; merging the shards", stored.results().string());
      merge_for_reading(stored);
    }
  } catch (const std::exception& error) {
    spdlog::warn("{} may be out of date, but is used because it cannot be updated: {}",
                 stored.results().string(), error.what());
  }
  return stored.results();
}

}  // namespace

void add_directory(Command& command, std::string& directory) {
  command.add(
      &directory,
      {.name = "DIR",
       .value = "FILE",
       .help =
           "Give the directory that was the --out of a study or a fit, or the results.h5 in it"});
}

void add_out_file(Command& command, std::string& out, Shown shown) {
  command.add(&out, {.name = "--out",
                     .value = "FILE",
                     .help = "Write to this file",
                     .by_default = "standard output",
                     .shown = shown});
}

void add_filter(Command& command, analysis::Filter& filter, Shown shown) {
  Strings selectors;
  for (int selector = 0; selector <= static_cast<int>(Selector::none); ++selector) {
    selectors.emplace_back(to_string(static_cast<Selector>(selector)));
  }
  command.heading = "Choosing the results";
  command.add(
      &filter.models,
      {.name = "--models", .value = "NAME,...", .help = "Use only these models", .shown = shown});
  command.add(
      &filter.methods,
      {.name = "--methods", .value = "NAME,...", .help = "Use only these methods", .shown = shown});
  command.add(&filter.selectors,
              {.name = "--selectors",
               .value = "NAME,...",
               .help = "Use only these ways of selecting gamma, such as cv or ebic. A method with "
                       "a given gamma has the selector fixed, and a method without gamma has none",
               .suggestions = selectors,
               .shown = shown});
  command.add(&filter.n, {.name = "--n", .value = "N,...", .help = "Use only these sample sizes"});
  command.add(&filter.p,
              {.name = "--p", .value = "N,...", .help = "Use only these numbers of variables"});
}

void TableFlags::declare(Command& command, Shown shown) {
  command.heading = "Output";
  add_out_file(command, out, shown);
  command.add(&options.format, {.name = "--format",
                                .help = "Write the table in this format",
                                .by_default = "as the extension of --out says, or else text",
                                .choices = {"text", "csv", "markdown", "latex"},
                                .shown = shown});
  add_filter(command, options.filter, shown);
  command.add(&options.metrics, {.name = "--metrics",
                                 .value = "NAME,...",
                                 .help = "Show only these metrics. Besides the study's own, there "
                                         "are gamma, alpha, edges, kkt, seconds and shared_seconds",
                                 .shown = shown});
}

void TableFlags::settle_format() {
  if (!options.format.empty()) {
    return;
  }
  const std::string extension = extension_of(out);
  for (const char* other : {".pdf", ".html", ".xlsx", ".docx", ".svg", ".png", ".h5"}) {
    if (extension == other) {
      throw std::invalid_argument("a table cannot be written as " + extension +
                                  "; end --out with .tex, .csv, .md or .txt");
    }
  }
  options.format = extension == ".tex"   ? "latex"
                   : extension == ".csv" ? "csv"
                   : extension == ".md"  ? "markdown"
                                         : "text";
}

std::string extension_of(const std::string& file) {
  std::string extension = std::filesystem::path(file).extension().string();
  std::ranges::transform(extension, extension.begin(),
                         [](unsigned char letter) { return std::tolower(letter); });
  return extension;
}

void write_output(const std::string& out, const std::function<void(std::ostream&)>& write) {
  if (out.empty()) {
    write(std::cout);
  } else {
    io::write_file(out, write);
  }
}

void add_groups(Command& command, std::string& groups) {
  command.add(&groups, {.name = "--groups",
                        .value = "FILE",
                        .help = "For a fit, read a table that assigns each variable to a group. "
                                "The groups colour the nodes, and define the bridge centralities",
                        .by_default = "the groups that the fit was given"});
}

analysis::Results open_results(const std::filesystem::path& file) {
  return {std::make_unique<store::Reader>(file), file.string()};
}

analysis::StoredFit open_fit(const analysis::Results& results, const std::string& groups) {
  analysis::StoredFit fit(results);
  if (!groups.empty() && fit.has_estimate()) {
    fit.set_groups(io::read_groups(groups, fit.names));
  }
  return fit;
}

analysis::Page page_of(const analysis::Results& results, const std::string& groups,
                       const analysis::Filter& filter, const Strings& metrics) {
  if (results.kind() == analysis::Kind::fit) {
    return fit_page(open_fit(results, groups));
  }
  if (!groups.empty()) {
    throw std::invalid_argument(
        "--groups colours the network of a fit, but these results come from a " +
        results.attribute("kind") + " study; leave it out");
  }
  return study_page(results, filter, metrics);
}

bool is_our_report(const std::filesystem::path& page) {
  std::ifstream file(page, std::ios::binary);
  const std::string html(std::istreambuf_iterator<char>(file), {});
  return html.find("<code>eagl export DIR --figure NAME</code>") != std::string::npos;
}

void refresh_report(const std::filesystem::path& results) {
  const std::filesystem::path page = results.parent_path() / "report.html";
  try {
    if (!std::filesystem::is_regular_file(page) || !is_our_report(page)) {
      return;
    }
    if (const analysis::Results stored = open_results(results);
        stored.kind() != analysis::Kind::fit) {
      io::write_file(page, to_html(study_page(stored), stored));
      spdlog::info("{} was brought up to date", page.string());
    }
  } catch (const std::exception& error) {
    spdlog::warn("{} may be out of date: {}", page.string(), error.what());
  }
}

bool same_file(const std::string& a, const std::string& b) {
  std::error_code unknown;
  const auto full = [&](const std::string& path) {
    return std::filesystem::weakly_canonical(std::filesystem::absolute(path), unknown);
  };
  return !a.empty() && !b.empty() && full(a) == full(b) && !unknown;
}

void spare(const std::filesystem::path& input, const std::string& out, const std::string& refusal) {
  std::error_code absent;
  if (std::filesystem::equivalent(out, input, absent)) {
    throw std::invalid_argument(refusal + "; name another file");
  }
}

std::filesystem::path results_file(const std::string& directory, const std::string& out) {
  std::filesystem::path file = merged_results(directory);
  spare(file, out, "--out is " + out + ", which holds the results");
  return file;
}

void log_warnings(const Strings& warnings) {
  for (const std::string& warning : warnings) {
    spdlog::warn("{}", warning);
  }
}

int finish_output(const analysis::Results& results, bool warn,
                  const std::vector<analysis::Filter>& shown) {
  if (!std::cout.flush()) {
    throw std::runtime_error("cannot write to standard output; is the disk full?");
  }
  if (warn) {
    log_warnings(analysis::Warnings(results).about(shown));
  }
  return kComplete;
}

}  // namespace eagl::cli
