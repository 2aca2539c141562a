#include "jobs/study/weight_list.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <unordered_map>

#include "core/notes/suggestion.hpp"
#include "io/reader.hpp"

namespace eagl::jobs {
namespace {

std::optional<io::TextTable> read_pair_table(const std::string& file) {
  try {
    io::TextTable table = io::read_text_table(file);
    const bool of_pairs =
        table.find("from") >= 0 && table.find("to") >= 0 && table.find("weight") >= 0;
    return of_pairs ? std::optional(std::move(table)) : std::nullopt;
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
}

class WeightList {
 public:
  WeightList(const io::TextTable& table, const CleanData* data) : table_(table), data_(data) {
    for (std::size_t j = 0; data != nullptr && j < data->names.size(); ++j) {
      places_.emplace(data->names[j], j);
    }
  }

  SparseSymmetric read() {
    SparseSymmetric list{static_cast<int>(places_.size())};
    for (std::size_t row = 0; row < table_.rows.size(); ++row) {
      const int from = variable(row, from_);
      const int to = variable(row, to_);
      const double value = weight(row);
      if (from >= 0 && to >= 0 && from != to) {
        list.entries.push_back({std::min(from, to), std::max(from, to), value});
      }
    }
    if (list.entries.empty()) {
      refuse(unknown_.empty() ? "no pair of variables" : no_such_column(unknown_, data_->names));
    }
    if (!unknown_.empty()) {
      spdlog::warn("{}: ignored the weights for variables that are not in the fit, such as {}",
                   table_.source, quote(unknown_));
    }
    drop_repeats(list.entries);
    return list;
  }

 private:
  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    refuse_input("weights", Mention{"weights", table_.source}, " has ", parts...);
  }

  // -1 if the data lack it.
  int variable(std::size_t row, int column) {
    const std::string& name = table_.rows[row][column];
    if (data_ != nullptr) {
      const auto found = places_.find(name);
      unknown_ = found == places_.end() && unknown_.empty() ? name : unknown_;
      return found != places_.end() ? found->second : -1;
    }
    int number = 0;
    const char* end = name.data() + name.size();
    if (std::from_chars(name.data(), end, number).ptr != end || number < 1) {
      refuse(quote(name), " in line ", table_.lines[row],
             ", but simulated variables are numbered from 1");
    }
    return number - 1;
  }

  double weight(std::size_t row) const {
    const double value = table_.number(row, weight_);
    if (!(value >= 0)) {
      refuse("the weight ", quote(table_.rows[row][weight_]), " in line ", table_.lines[row],
             ", but each must be 0 or more, or inf");
    }
    return value;
  }

  // A pair may be listed both ways round.
  void drop_repeats(std::vector<Entry>& entries) const {
    std::ranges::sort(entries, {}, column_then_row);
    const auto same_pair = [](const Entry& a, const Entry& b) {
      return column_then_row(a) == column_then_row(b);
    };
    const auto clash = std::ranges::adjacent_find(entries, [&](const Entry& a, const Entry& b) {
      return same_pair(a, b) && a.value != b.value;
    });
    if (clash != entries.end()) {
      const auto name = [&](int j) {
        return data_ != nullptr ? quote(data_->names[j]) : std::to_string(j + 1);
      };
      refuse("two different weights for ", name(clash->row), " and ", name(clash->column));
    }
    entries.erase(std::unique(entries.begin(), entries.end(), same_pair), entries.end());
  }

  const io::TextTable& table_;
  const CleanData* data_;
  const int from_ = table_.find("from");
  const int to_ = table_.find("to");
  const int weight_ = table_.find("weight");
  std::unordered_map<std::string_view, int> places_;
  std::string unknown_;  // the first name that the data lack
};

}  // namespace

Weights read_weight_list(const std::string& file, const CleanData* data) {
  const std::optional<io::TextTable> table = read_pair_table(file);
  if (!table) {
    return nullptr;
  }
  return std::make_shared<PairWeights>(PairWeights{.list = WeightList(*table, data).read()});
}

}  // namespace eagl::jobs
