#include "analysis/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <set>
#include <stdexcept>
#include <tuple>

#include "analysis/wording.hpp"

namespace eagl::analysis {
namespace {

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
    warn("with pairwise values counted all rows in BIC, and joined pairs that never meet");
  }
  if (has("\ngrid = ") && !has("\ngrid = \"automatic\"") && has("\npatience = 0\n")) {
    warn("could stop before it reached the best gamma of a given grid");
  }
}

}  // namespace

Setting setting_of(const Frame& frame, std::size_t row) {
  return {frame.text("model")[row], frame.integers("n")[row], frame.integers("p")[row]};
}

Results::Results(std::unique_ptr<TableSource> source, std::string file)
    : file_(std::move(file)), reader_(std::move(source)), attributes_(reader_->attributes()) {
  const std::map<std::string, Kind> kinds = {{"simulation", Kind::simulation},
                                             {"classification", Kind::classification},
                                             {"portfolio", Kind::portfolio},
                                             {"fit", Kind::fit}};
  const auto found = kinds.find(attribute("kind"));
  if (found == kinds.end()) {
    throw std::invalid_argument(
        fmt::format("{} holds results of the unknown kind '{}'; give the directory of a run or a "
                    "fit, or try a newer eagl",
                    file_, attribute("kind")));
  }
  kind_ = found->second;
  rows_ = read("results");
  group_rows();
}

void Results::group_rows() {
  std::map<std::tuple<Setting, std::string, std::string>, std::size_t> places;
  std::map<Setting, std::set<std::int64_t>> replications;
  for (std::size_t row = 0; row < rows_.size(); ++row) {
    const Setting setting = setting_of(rows_, row);
    const std::string& selector = rows_.text("selector")[row];
    const std::string& method = rows_.text("method")[row];
    const auto [place, added] = places.try_emplace({setting, selector, method}, series_.size());
    if (added) {
      series_.push_back({setting, selector, method});
    }

    replications[setting].insert(rows_.integers("replication")[row]);
    if (rows_.text("status")[row] == "converged") {
      series_[place->second].rows.push_back(row);
    } else {
      ++unconverged_;
    }
  }

  const Frame failures = read("failures");
  for (std::size_t row = 0; row < failures.size(); ++row) {
    replications[setting_of(failures, row)].insert(failures.integers("replication")[row]);
  }
  for (const auto& [setting, seen] : replications) {
    replications_[setting] = std::ssize(seen);
  }
}

std::string Results::attribute(const std::string& name) const {
  const auto found = attributes_.find(name);
  return found == attributes_.end() ? "" : found->second;
}

Frame Results::read(const std::string& table, std::int64_t start, std::int64_t count) const {
  if (!reader_->has(table)) {
    return {};
  }
  return {file_ + ": /" + table, reader_->table(table, start, count)};
}

Frame Results::entries(const std::string& group, const Frame& index, std::size_t row) const {
  const std::int64_t start = index.integers("start")[row];
  const std::int64_t count = index.integers("count")[row];
  if (start < 0 || count < 0 || count > reader_->rows(group + "/entries") - start) {
    throw std::invalid_argument(
        fmt::format("{} is damaged: /{}/index points past its entries", file_, group));
  }
  return read(group + "/entries", start, count);
}

SparseSymmetric Results::matrix(const std::string& group, const Frame& index,
                                std::size_t row) const {
  const Frame stored = entries(group, index, row);
  const auto& i = stored.integers("i");
  const auto& j = stored.integers("j");
  const auto& value = stored.numbers("value");
  const std::int64_t p = index.integers("p")[row];

  SparseSymmetric result{.size = static_cast<int>(p)};
  result.entries.reserve(stored.size());
  for (std::size_t k = 0; k < stored.size(); ++k) {
    if (i[k] < 1 || i[k] > j[k] || j[k] > p || p > std::numeric_limits<int>::max()) {
      throw std::invalid_argument(
          fmt::format("{} is damaged: /{} has the entry ({}, {}) in a matrix of size {}", file_,
                      group, i[k], j[k], p));
    }
    result.entries.push_back({static_cast<int>(i[k] - 1), static_cast<int>(j[k] - 1), value[k]});
  }
  return result;
}

bool Results::converged(const Frame& index, std::size_t row) const {
  const std::int64_t result = index.integers("result")[row];
  return result < 1 || result > std::ssize(rows_) ||
         rows_.text("status")[result - 1] == "converged";
}

std::vector<std::string> Results::variables(std::int64_t p) const {
  std::vector<std::string> names = read("variables").text("name");
  while (std::ssize(names) < p) {
    names.push_back(fmt::format("V{}", names.size() + 1));
  }
  return names;
}

std::string Results::label(const Setting& setting) const {
  bool several_n = false;
  bool several_p = false;
  for (const auto& [other, count] : replications_) {
    several_n = several_n || other.n != setting.n;
    several_p = several_p || other.p != setting.p;
  }
  return (kind_ == Kind::simulation ? "model " : "") + setting.model +
         (several_n ? fmt::format(", n = {}", setting.n) : "") +
         (several_p ? fmt::format(", p = {}", setting.p) : "");
}

std::string Results::partial() const {
  if (attribute("complete") == "1") {
    return "";
  }
  return fmt::format("{} of {} done", attribute("done"), attribute("planned"));
}

std::vector<StoredNote> Results::notes(const std::string& table, std::string_view level) const {
  const Frame rows = read(table);
  std::vector<StoredNote> notes;
  for (std::size_t row = 0; row < rows.size() && rows.has("level"); ++row) {
    if (rows.text("level")[row] == level) {
      notes.push_back({rows.text("level")[row], rows.text("code")[row], rows.text("text")[row]});
    }
  }
  return notes;
}

std::vector<std::string> Results::warnings() const {
  std::vector<std::string> lines;
  if (!partial().empty()) {
    lines.push_back(fmt::format("These results are partial: {}.", partial()));
  }
  if (const std::int64_t failed = reader_->rows("failures"); failed > 0) {
    lines.push_back(counted(failed, "fit") + " failed, by an error or by not converging.");
  }
  if (unconverged_ > 0) {
    lines.push_back(counted(unconverged_, "estimate") + " did not converge" +
                    (kind_ == Kind::fit ? "." : "; no mean includes such an estimate."));
  }
  if (attribute("version").starts_with("1.0.")) {
    add_corrections(attribute("study"), lines);
  }

  std::map<std::string, std::vector<std::string>> by_code;
  for (const StoredNote& note : notes("result_notes", "warning")) {
    by_code[note.code].push_back(note.text);
  }
  for (const auto& [code, texts] : by_code) {
    lines.push_back(kind_ == Kind::fit
                        ? capitalized(texts.front()) + "."
                        : fmt::format("In {}, as in this one, {}.",
                                      counted(std::ssize(texts), "selection"), texts.front()));
  }
  return lines;
}

std::string Results::uncertified(const std::vector<std::string>& methods) const {
  constexpr std::size_t kMostListed = 5;
  const Frame functions = read("functions");
  std::vector<std::string> names;
  for (std::size_t row = 0; row < functions.size(); ++row) {
    const std::string& method = functions.text("name")[row];
    const std::string name = method.substr(0, method.find('[', 1));
    if (functions.text("role")[row] == "method" && std::ranges::count(names, name) == 0 &&
        (methods.empty() || std::ranges::count(methods, method) > 0)) {
      names.push_back(name);
    }
  }
  if (names.empty()) {
    return "";
  }
  return fmt::format(
      names.size() == 1
          ? fmt::runtime("Method {} is a user's function, and has no certificate of optimality.")
          : fmt::runtime("Methods {} are users' functions, and have no certificate of optimality."),
      some_of(names, kMostListed));
}

}  // namespace eagl::analysis
