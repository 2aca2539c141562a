#include "analysis/results/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <set>
#include <stdexcept>
#include <tuple>

#include "analysis/results/stored_study.hpp"
#include "analysis/results/warnings.hpp"
#include "analysis/results/wording.hpp"
#include "core/simulation/models.hpp"
#include "records/tables_in_memory.hpp"

namespace eagl::analysis {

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
  group_rows(read("failures"));
  read_truth_kinds();
}

Results Results::with_rows(Table rows) const {
  Results other = *this;
  other.rows_ = Frame(file_, std::move(rows));
  other.group_rows({});
  return other;
}

void Results::group_rows(const Frame& failures) {
  series_.clear();
  replications_.clear();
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
    }
  }
  mark_own_selectors();

  for (std::size_t row = 0; row < failures.size(); ++row) {
    replications[setting_of(failures, row)].insert(failures.integers("replication")[row]);
  }
  for (const auto& [setting, seen] : replications) {
    replications_[setting] = std::ssize(seen);
  }
}

void Results::mark_own_selectors() {
  std::map<std::string, std::set<std::string>> by_method;
  std::set<std::string> all;
  for (const Series& series : series_) {
    if (selects(series.selector)) {
      by_method[series.method].insert(series.selector);
      all.insert(series.selector);
    }
  }
  for (Series& series : series_) {
    series.own_selector =
        selects(series.selector) && by_method[series.method].size() == 1 && all.size() > 1;
  }
}

// The newest study that has a model describes it.
void Results::read_truth_kinds() {
  for (StoredKeys& model :
       stored_tables(attribute("study") + "\n---\n" + attribute("earlier_studies"), "model")) {
    const auto type = std::ranges::find(model_types(), model["type"], &ModelType::name);
    const auto differs = [&](const char* key, std::string_view fallback) {
      return !model[key].empty() && model[key] != fallback;
    };
    const bool random = (type != model_types().end() ? type->random : model["type"] != "file") ||
                        differs("networks", "1") || differs("lagged_edges", "0");
    truth_kinds_.emplace(model["name"], !random                    ? TruthKind::given
                                        : model["truth"] == "each" ? TruthKind::drawn_each_time
                                                                   : TruthKind::drawn_once);
  }
}

std::optional<TruthKind> Results::truth_kind(const std::string& model) const {
  const auto found = truth_kinds_.find(truth_kinds_.contains(model) ? model : parts_of(model).base);
  return found == truth_kinds_.end() ? std::nullopt : std::optional(found->second);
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
         (several_n ? fmt::format(", n = {}", size_label(setting.n)) : "") +
         (several_p ? fmt::format(", p = {}", size_label(setting.p)) : "");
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
      notes.push_back({rows.text("code")[row], rows.text("text")[row]});
    }
  }
  return notes;
}

std::vector<StoredNote> Results::cautions() const {
  std::vector<StoredNote> all = notes("notes", "caution");
  if (kind() == Kind::fit) {
    std::ranges::move(notes("result_notes", "caution"), std::back_inserter(all));
  }
  return all;
}

std::vector<std::string> Results::warnings() const {
  return Warnings(*this).about({});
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
          ? fmt::runtime("Method {} is a user's function, so eagl cannot check that it converged.")
          : fmt::runtime(
                "Methods {} are users' functions, so eagl cannot check that they converged."),
      some_of(names, kMostListed));
}

Results results_in(const Tables& record) {
  auto source = std::make_unique<TablesInMemory>(record);
  if (const std::string format = source->attributes()["format_version"];
      format != std::to_string(kFormatVersion)) {
    throw std::invalid_argument(
        fmt::format("this fit is stored in format {}, which needs a newer eagl", format));
  }
  return {std::move(source), "the record of this fit"};
}

}  // namespace eagl::analysis
