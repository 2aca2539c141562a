#include "analysis/export.hpp"

#include <spdlog/spdlog.h>

#include <iostream>
#include <memory>

#include "cli/results_input.hpp"
#include "io/writer.hpp"

namespace eagl::cli {
namespace {

struct ExportFlags {
  std::string directory;
  std::string what;
  std::string figure;
  std::string format;
  std::string out;
  std::string groups;
  analysis::Choice choice;
};

// --format follows the extension of --out, and --what follows --format.
void settle(ExportFlags& flags) {
  const std::string extension = std::filesystem::path(flags.out).extension().string();
  for (const std::string format : {"mtx", "graphml", "svg"}) {
    flags.format = flags.format.empty() && extension == "." + format ? format : flags.format;
  }

  if (!flags.figure.empty()) {
    if (!flags.what.empty() || (!flags.format.empty() && flags.format != "svg")) {
      throw std::invalid_argument("--figure writes SVG; leave out --what and --format");
    }
    const auto& [filter, replication, n, p, gamma] = flags.choice;
    if (replication || n || p || gamma || !filter.models.empty() || !filter.methods.empty() ||
        !filter.selectors.empty()) {
      throw std::invalid_argument("--figure takes no filters; `--what figures` lists the figures");
    }
    return;
  }
  if (flags.format == "svg" || !flags.groups.empty()) {
    throw std::invalid_argument(
        "SVG and --groups are for figures; add --figure NAME, which `--what figures` lists");
  }

  const bool matrix_format = flags.format == "mtx" || flags.format == "graphml";
  if (flags.what.empty()) {
    flags.what = matrix_format ? "estimate" : "results";
  }
  if (matrix_format && flags.what != "estimate" && flags.what != "truth") {
    throw std::invalid_argument(
        fmt::format("--what {} is written as CSV, and {} is for an estimate or the truth",
                    flags.what, flags.format));
  }
}

void write_matrix(std::ostream& out, const analysis::Results& results, const ExportFlags& flags) {
  const analysis::NamedMatrix matrix =
      analysis::choose_matrix(results, flags.what == "truth" ? "truth" : "estimates", flags.choice);
  for (const std::string& warning : matrix.warnings) {
    spdlog::warn("{}", warning);
  }

  if (flags.format == "graphml") {
    analysis::write_graphml(out, matrix);
  } else if (flags.format == "mtx") {
    io::write_matrix_market(out, matrix.precision, matrix.names);
  } else {
    io::write_matrix_csv(out, matrix.precision, matrix.names);
  }
}

void write(std::ostream& out, const analysis::Results& results, const ExportFlags& flags) {
  if (!flags.figure.empty()) {
    out << analysis::figure_svg(results, flags.figure, flags.groups);
  } else if (flags.what == "figures") {
    analysis::list_figures(out, results);
  } else if (flags.what == "estimate" || flags.what == "truth") {
    write_matrix(out, results, flags);
  } else {
    const std::string table = flags.what == "paths"       ? "tasks"
                              : flags.what == "estimates" ? "estimates/index"
                                                          : flags.what;
    analysis::export_rows(out, results, table, flags.choice);
  }
}

}  // namespace

Action define_export(Command& command) {
  auto flags = std::make_shared<ExportFlags>();
  add_directory(command, flags->directory);
  command.option("--what", flags->what,
                 "A table (by default results), one matrix, or the list of estimates or figures",
                 {.choices = {"results", "paths", "curves", "weights", "failures", "estimate",
                              "truth", "estimates", "figures"}});
  command.option("--figure", flags->figure, "One figure of the report, by name", {});
  command.option("--format", flags->format, "By default, as the extension of --out says, or csv",
                 {.choices = {"csv", "mtx", "graphml", "svg"}});
  command.option("--out", flags->out, "Write to this file, not to standard output", {});
  add_filter(command, flags->choice.filter);
  command.option("--replication", flags->choice.replication, "Only this replication, from 1");
  command.option("--n", flags->choice.n, "Only this sample size");
  command.option("--p", flags->choice.p, "Only this number of variables");
  command.option("--gamma", flags->choice.gamma, "Only this gamma, to four digits");
  add_groups(command, flags->groups);
  command.example("eagl export out --out results.csv");
  command.example(
      "eagl export out --models 1 --methods eagl --selectors cv --replication 1 --out omega.mtx");
  command.example("eagl export network --figure network --out network.svg");

  return [flags] {
    settle(*flags);
    const std::filesystem::path file = results_file(flags->directory);
    require_distinct(flags->out, file);
    const analysis::Results results(file);
    if (flags->out.empty()) {
      write(std::cout, results, *flags);
    } else {
      io::write_file(flags->out, [&](std::ostream& out) { write(out, results, *flags); });
    }
    return finish_output(results, true);
  };
}

}  // namespace eagl::cli
