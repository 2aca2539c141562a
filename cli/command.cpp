#include "cli/command.hpp"

#include <algorithm>

namespace eagl::cli {

bool Flag::is_repeatable() const {
  return std::holds_alternative<std::vector<std::string>*>(target) ||
         std::holds_alternative<std::vector<std::int64_t>*>(target);
}

std::vector<std::string> Flag::names() const {
  return alias.empty() ? std::vector{name} : std::vector{name, alias};
}

void Command::add(Flag::Target target, Flag flag) {
  flag.group = flag.is_argument() ? "Arguments" : heading;
  flag.target = target;
  flags.push_back(std::move(flag));
}

std::string Command::title() const {
  std::string words = name;
  std::ranges::replace(words, '-', ' ');
  return words;
}

std::vector<Command> commands() {
  std::vector<Command> all;
  const char* group = nullptr;
  const auto add = [&](const char* name, Action (*define)(Command&), const char* summary) {
    all.push_back({.name = name, .group = group, .summary = summary});
    all.back().action = define(all.back());
  };

  group = "Analyse your data";
  add("fit", define_fit, "Estimate a network from a table of data");

  group = "Compare methods in a study";
  add("init", define_init, "Write a study file with comments, for you to edit");
  add("run", define_run, "Run a study, or resume one that was interrupted");
  add("sample", define_sample, "Write one simulated data set and its true precision matrix");

  group = "Read the results";
  add("table", define_table, "Print a study's mean results as text, CSV, Markdown or LaTeX");
  add("compare", define_compare, "Compare a study's mean results with published ones");
  add("report", define_report, "Write a web page with the findings, tables and figures");
  add("export", define_export, "Write one table, matrix or figure of a fit or a study");

  group = "Manage long runs";
  add("submit", define_submit, "Run a study as a job on a Slurm cluster");
  add("submit-fit", define_submit_fit, "Run a fit as a job on a Slurm cluster");
  add("status", define_status, "Show how much of a run is done, pending and failed");
  add("merge", define_merge, "Collect the finished work of a run into results.h5");

  group = "Set up your shell";
  add("completion", define_completion, "Print a script that lets the Tab key complete commands");
  return all;
}

}  // namespace eagl::cli
