#include "analysis/study/export.hpp"

#include <spdlog/spdlog.h>

#include <charconv>
#include <memory>

#include "analysis/network/methods_text.hpp"
#include "analysis/network/outputs.hpp"
#include "analysis/results/wording.hpp"
#include "cli/export_figure.hpp"
#include "cli/export_flags.hpp"
#include "core/linalg/matrix.hpp"
#include "core/notes/suggestion.hpp"
#include "core/notes/wording.hpp"
#include "io/writer.hpp"

namespace eagl::cli {
namespace {

// These are for any results, and the other choices of --what are a fit's files. Where a fit has a
// file of the same name, such as temporal.csv, that is what a fit exports.
const Strings kStoredExports = {"results",  "paths",     "curves",    "weights",
                                "returned", "posterior", "temporal",  "failures",
                                "estimate", "truth",     "estimates", "figures"};

bool is_fit_output(const std::string& what) {
  return !what.empty() && std::ranges::count(kStoredExports, what) == 0;
}

Strings choices_of_what() {
  Strings choices = kStoredExports;
  for (const analysis::FitTable& table : analysis::fit_tables()) {
    analysis::place_in(choices, table.name);
  }
  choices.emplace_back("methods");
  return choices;
}

bool is_image_format(const std::string& format) {
  return format == "svg" || format == "pdf" || format == "png";
}

// --format follows the extension of --out, and --what follows --format.
void settle(ExportFlags& flags) {
  const std::string extension = extension_of(flags.out);
  for (const std::string format : {"mtx", "graphml", "svg", "pdf", "png"}) {
    flags.format = flags.format.empty() && extension == "." + format ? format : flags.format;
  }
  check_drawing_flags(flags);

  if (!flags.axis.empty() && (!flags.figure.empty() || !flags.groups.empty())) {
    throw std::invalid_argument(
        "--axis draws a figure of its own; leave out --figure and --groups");
  }
  if (flags.draws()) {
    for (const std::string other : {".eps", ".ps", ".jpg", ".jpeg", ".tif", ".tiff", ".gif"}) {
      if (flags.format.empty() && extension == other) {
        throw std::invalid_argument("a figure cannot be written as " + other +
                                    "; end --out with .svg, .pdf or .png");
      }
    }
    flags.format = flags.format.empty() ? "svg" : flags.format;
    if (!flags.what.empty() || !is_image_format(flags.format)) {
      throw std::invalid_argument(
          "a figure can only be written as SVG, PDF or PNG; leave out --what, and any other "
          "--format");
    }
    if (flags.choice.replication || flags.choice.gamma) {
      throw std::invalid_argument("a figure takes neither --replication nor --gamma");
    }
    return;
  }
  const bool takes_groups = is_fit_output(flags.what) || flags.format == "graphml";
  if (is_image_format(flags.format) || (!flags.groups.empty() && !takes_groups) || flags.width ||
      !flags.metrics.empty()) {
    throw std::invalid_argument(
        "SVG, PDF, PNG, --width, --metrics and --groups are for figures; add --figure NAME or "
        "--axis n. `--what figures` lists the names");
  }

  const bool matrix_format = flags.format == "mtx" || flags.format == "graphml";
  if (flags.what.empty()) {
    flags.what = matrix_format ? "estimate" : "results";
  }
  if (matrix_format && flags.what != "estimate" && flags.what != "truth") {
    throw std::invalid_argument(
        fmt::format("--what {} can only be written as CSV; the format {} is for --what estimate "
                    "and --what truth",
                    flags.what, flags.format));
  }
}

void write_matrix(std::ostream& out, const analysis::Results& results, const ExportFlags& flags) {
  const analysis::NamedMatrix matrix =
      analysis::choose_matrix(results, flags.what == "truth" ? "truth" : "estimates", flags.choice,
                              flags.format == "graphml");
  log_warnings(matrix.warnings);

  if (flags.format == "graphml" && results.kind() == analysis::Kind::fit) {
    const analysis::StoredFit fit = open_fit(results, flags.groups);
    analysis::write_graphml(out, matrix, fit.graph() == matrix.precision ? &fit : nullptr);
  } else if (flags.format == "graphml") {
    analysis::write_graphml(out, matrix);
  } else if (flags.format == "mtx") {
    io::write_matrix_market(out, matrix.precision, matrix.names);
  } else if (matrix.precision.size > kLargestDense) {
    throw std::invalid_argument(
        fmt::format("as CSV, a matrix of {} variables would take over {}; use --format mtx",
                    matrix.precision.size, format_bytes(2 * std::pow(matrix.precision.size, 2))));
  } else {
    io::write_matrix_csv(out, matrix.precision, matrix.names);
  }
}

void write_fit_output(std::ostream& out, const analysis::Results& results,
                      const ExportFlags& flags) {
  if (results.kind() != analysis::Kind::fit) {
    throw std::invalid_argument(
        fmt::format("--what {} is for a fit, but these results come from a {} study", flags.what,
                    results.attribute("kind")));
  }
  const analysis::StoredFit fit = open_fit(results, flags.groups);
  if (!fit.has_estimate()) {
    throw std::invalid_argument("the fit gave no estimate; `eagl status` says why");
  }
  if (flags.what == "methods") {
    out << methods_text(fit);
    return;
  }
  const analysis::FitTable& declared =
      *std::ranges::find(analysis::fit_tables(), flags.what, &analysis::FitTable::name);
  const Table table = declared.make(fit);
  if (table.empty()) {
    refuse_input("what", declared.why_lacking(fit));
  }
  io::write_csv(out, table, declared.labels_in(fit));
  if (const std::string limit = declared.limit ? declared.limit(fit) : ""; !limit.empty()) {
    spdlog::warn("{}", limit);
  }
}

void write(std::ostream& out, const analysis::Results& results, const ExportFlags& flags) {
  if (flags.draws()) {
    write_figure(out, results, flags);
  } else if (is_fit_output(flags.what) || (results.kind() == analysis::Kind::fit &&
                                           std::ranges::count(analysis::fit_tables(), flags.what,
                                                              &analysis::FitTable::name) > 0)) {
    write_fit_output(out, results, flags);
  } else if (flags.what == "figures") {
    list_figures(out, results, flags.choice.filter);
  } else if (flags.what == "estimate" || flags.what == "truth") {
    write_matrix(out, results, flags);
  } else {
    const std::string table = flags.what == "paths"       ? "tasks"
                              : flags.what == "estimates" ? "estimates/index"
                                                          : flags.what;
    analysis::export_rows(out, results, table, flags.choice);
  }
}

// Of a fit, the results of the network that is asked for, which `fit` then holds. A name goes
// before a number, since a fit's own names are often numbers. In a study the number is a filter.
const analysis::Results& chosen_network(const analysis::Results& all,
                                        std::optional<analysis::StoredFit>& fit,
                                        ExportFlags& flags) {
  const std::string& wanted = flags.network;
  if (wanted.empty()) {
    return all;
  }
  std::int64_t number = 0;
  if (std::from_chars(wanted.data(), wanted.data() + wanted.size(), number).ptr !=
      wanted.data() + wanted.size()) {
    number = 0;
  }
  if (all.kind() != analysis::Kind::fit) {
    if (number < 1 || flags.draws()) {
      throw std::invalid_argument(
          "in a study, --network must be a number from 1, and cannot be used with a figure");
    }
    flags.choice.network = number;
    return all;
  }

  const std::deque<analysis::StoredPart>& parts = fit.emplace(all).networks();
  if (const auto named = std::ranges::find(parts, wanted, &analysis::StoredPart::name);
      named != parts.end()) {
    if (number >= 1 && number <= std::ssize(parts) && named != parts.begin() + number - 1) {
      spdlog::info("this is the group named '{}', which is network {}", wanted,
                   named - parts.begin() + 1);
    }
    return named->results;
  }
  if (number >= 1 && number <= std::ssize(parts)) {
    return parts[number - 1].results;
  }
  if (wanted == "between" && fit->between() != nullptr) {
    return fit->between()->results;
  }
  const Strings names =
      fit->between() != nullptr ? Strings{"between"} : all.read("networks").text("name");
  throw std::invalid_argument(names.empty() ? "this fit has one network; leave out --network"
                                            : unknown_name("network", wanted, names));
}

}  // namespace

Action define_export(Command& command) {
  auto flags = std::make_shared<ExportFlags>();
  add_directory(command, flags->directory);
  command.heading = "Output";
  command.add(&flags->what,
              {.name = "--what",
               .help = "Choose the table or matrix to write. Three values are special: estimates "
                       "lists the stored estimates, figures lists the figures that can be drawn, "
                       "and methods writes a fit's methods paragraph",
               .by_default = "results, or estimate for the formats mtx and graphml",
               .choices = choices_of_what(),
               .shown = Shown::common});
  add_out_file(command, flags->out, Shown::common);
  command.add(&flags->format,
              {.name = "--format",
               .help = "Write in this format. Tables are csv, a matrix may also be mtx (Matrix "
                       "Market) or graphml, and figures are svg, pdf or png",
               .by_default = "as the extension of --out says, or else csv or svg",
               .choices = {"csv", "mtx", "graphml", "svg", "pdf", "png"},
               .shown = Shown::common});
  add_groups(command, flags->groups);
  add_filter(command, flags->choice.filter, Shown::in_full_help);
  command.add(&flags->choice.replication, {.name = "--replication",
                                           .value = "N",
                                           .help = "Use only this replication, counting from 1"});
  command.add(&flags->choice.gamma,
              {.name = "--gamma",
               .value = "NUMBER",
               .help = "Use only this value of gamma, which must match to four digits"});
  command.add(&flags->network,
              {.name = "--network",
               .value = "NAME",
               .help = "Use only one of several networks. Give its number, or in a fit the name of "
                       "its group. With between, use the network between subjects"});
  add_figure_flags(command, *flags);
  command.examples = {
      {"Draw the network of a fit, 170 mm wide",
       "eagl export network --figure network --width 170 --out network.pdf"},
      {"Write a study's results for each replication", "eagl export results --out results.csv"},
      {"Write one estimated matrix of a study",
       "eagl export results --models 1 --methods eagl --selectors cv --replication 1 --out "
       "omega.mtx"},
      {"Plot the Kullback-Leibler loss against the sample size",
       "eagl export sizes --axis n --metrics kll --selectors cv --out kll.pdf"}};

  return [flags] {
    settle(*flags);
    const std::filesystem::path file = results_file(flags->directory, flags->out);
    spare(file, flags->save_layout, "--save-layout would replace the results");
    const analysis::Results all = open_results(file);
    std::optional<analysis::StoredFit> fit;
    const analysis::Results& results = chosen_network(all, fit, *flags);
    write_output(flags->out, [&](std::ostream& out) { write(out, results, *flags); });
    return finish_output(results, !flags->draws(), {flags->choice.filter});
  };
}

}  // namespace eagl::cli
