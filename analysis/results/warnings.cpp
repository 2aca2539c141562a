#include "analysis/results/warnings.hpp"

#include <fmt/format.h>

#include <tuple>

#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kMostMethodsNamed = 6;

// What eagl 1.0 got wrong, where the text of the study shows that it may matter.
void add_corrections(const std::string& study, std::vector<std::string>& warnings) {
  const auto has = [&](const char* line) { return study.find(line) != std::string::npos; };
  const auto warn = [&](const char* fault) {
    warnings.push_back(
        fmt::format("Results here are from eagl 1.0, which {}. Compute them again in another "
                    "directory or, for a "
                    "fit, with --overwrite.",
                    fault));
  };
  if (has("\nmissing = \"pairwise\"")) {
    warn(
        "under pairwise deletion used the full number of rows in BIC, and could give edges to "
        "pairs that are never observed together");
  }
  if (has("\ngrid = ") && !has("\ngrid = \"automatic\"") && has("\npatience = 0\n")) {
    warn("could stop before it reached the best gamma of a given grid");
  }
}

}  // namespace

Warnings::Warnings(const Results& results) : results_(results) {
  std::map<std::tuple<Setting, std::string, std::int64_t>, Strings> selectors_of_failure;
  const auto outcome_of = [](const Frame& frame, std::size_t row) {
    return std::tuple(setting_of(frame, row), frame.text("method")[row],
                      frame.integers("replication")[row]);
  };
  const auto owner_of = [](const Frame& frame, std::size_t row) {
    return Owner{setting_of(frame, row), frame.text("method")[row], {frame.text("selector")[row]}};
  };

  const Frame& rows = results.rows();
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (rows.text("status")[row] != "converged") {
      ++unconverged_[owner_of(rows, row)].rows;
      selectors_of_failure[outcome_of(rows, row)].push_back(rows.text("selector")[row]);
    }
  }
  const Frame failures = results.read("failures");
  for (std::size_t row = 0; row < failures.size(); ++row) {
    const auto outcome = outcome_of(failures, row);
    ++failed_[{std::get<0>(outcome), std::get<1>(outcome), selectors_of_failure[outcome]}].rows;
  }

  const Frame notes = results.read("result_notes");
  const bool keyed = results.kind() != Kind::fit;
  for (std::size_t row = 0; row < notes.size() && notes.has("level"); ++row) {
    if (const std::string& level = notes.text("level")[row];
        level == "warning" || (keyed && level == "caution")) {
      // Each function has its own things to say, and its text begins with its name.
      const std::string& code = notes.text("code")[row];
      const std::string& text = notes.text("text")[row];
      const std::string kind =
          code == "function-warning" ? code + text.substr(0, text.find(':')) : code;
      Count& count = notes_[kind][keyed ? owner_of(notes, row) : Owner()];
      count.first_text = count.rows++ == 0 ? text : count.first_text;
    }
  }
}

std::pair<Warnings::Count, std::string> Warnings::total(const Counts& counts,
                                                        const std::vector<Filter>& shown) const {
  Count all;
  std::map<std::string, std::int64_t> by_method;
  for (const auto& item : counts) {
    const Owner& owner = item.first;
    const auto is_kept = [&](Filter filter) {
      filter.selectors.resize(owner.selectors.empty() ? 0 : filter.selectors.size());
      return std::ranges::any_of(owner.selectors.empty() ? Strings{""} : owner.selectors,
                                 [&](const auto& selector) {
                                   return filter.keeps(owner.setting, owner.method, selector);
                                 });
    };
    if (results_.kind() == Kind::fit || std::ranges::all_of(shown, is_kept)) {
      all.first_text = all.rows == 0 ? item.second.first_text : all.first_text;
      all.rows += item.second.rows;
      by_method[owner.method] += item.second.rows;
    }
  }

  Strings parts;
  for (const auto& [method, count] : by_method) {
    parts.push_back(by_method.size() == 1 ? "method " + method
                                          : fmt::format("{} of {}", with_commas(count), method));
  }
  return {all, results_.kind() == Kind::fit ? "" : " (" + some_of(parts, kMostMethodsNamed) + ")"};
}

std::vector<std::string> Warnings::about(const std::vector<Filter>& shown) const {
  const bool fit = results_.kind() == Kind::fit;
  Strings lines;
  if (!results_.partial().empty()) {
    lines.push_back(fmt::format("These results are partial: {}.", results_.partial()));
  }
  if (const auto [count, whose] = total(failed_, shown); count.rows > 0) {
    lines.push_back(fmt::format("{} failed, by an error or by not converging{}.",
                                counted(count.rows, "fit"), whose));
  }
  if (const auto [count, whose] = total(unconverged_, shown); count.rows > 0) {
    lines.push_back(fmt::format("{} did not converge{}{}.", counted(count.rows, "estimate"), whose,
                                fit ? "" : "; such estimates are left out of all means"));
  }
  if (results_.attribute("version").starts_with("1.0.")) {
    add_corrections(results_.attribute("study"), lines);
  }
  for (const auto& [kind, counts] : notes_) {
    if (const auto [count, whose] = total(counts, shown); count.rows > 0) {
      lines.push_back(fit ? capitalized(count.first_text) + "."
                          : fmt::format("A warning was raised for {}{}. The first was: {}.",
                                        counted(count.rows, "estimate"), whose, count.first_text));
    }
  }
  return lines;
}

}  // namespace eagl::analysis
