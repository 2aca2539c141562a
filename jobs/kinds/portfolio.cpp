#include "core/applications/portfolio.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "jobs/kinds/study_job.hpp"
#include "jobs/outcomes.hpp"
#include "jobs/study/data_set.hpp"
#include "jobs/study/limits.hpp"

namespace eagl::jobs {
namespace {

// The first run of exactly four digits, which is the year in any usual way to write a date; or 0.
int year_of(const std::string& label) {
  constexpr const char* kDigits = "0123456789";
  for (std::size_t start = label.find_first_of(kDigits); start != std::string::npos;) {
    const std::size_t end = std::min(label.find_first_not_of(kDigits, start), label.size());
    if (end - start == 4) {
      return std::stoi(label.substr(start, 4));
    }
    start = label.find_first_of(kDigits, end);
  }
  return 0;
}

// Windows of a file with the newest row first would be fitted on the future.
void check_order(const DataSet& data) {
  const std::string& first = data.row_labels.front();
  const std::string& last = data.row_labels.back();
  const int first_year = year_of(first);
  const int last_year = year_of(last);
  const bool sortable = first.size() == last.size() && first.find('-') == 4;
  if (last_year > 0 && (first_year > last_year || (sortable && first > last))) {
    reject(data.file,
           fmt::format("runs from {} back to {}; put the oldest row first", first, last));
  }
}

void check_complete(const DataSet& data) {
  for (Index column = 0; column < data.rows.cols(); ++column) {
    for (Index row = 0; row < data.rows.rows(); ++row) {
      if (std::isnan(data.rows(row, column))) {
        reject(data.file,
               fmt::format("\"{}\" has no return in period {}, and a portfolio needs all; fill it "
                           "in, or list the column under ignore",
                           data.variables[column], data.row_labels[row]));
      }
    }
  }
}

struct PortfolioTrial final : Trial {
  void score(const Selection& selection, Tables& tables) const override {
    double earned = std::numeric_limits<double>::quiet_NaN();
    if (!selection.precision.entries.empty()) {
      const Vector weights = minimum_variance_weights(selection.precision);
      earned = weights.dot(next_returns);

      append(tables["weights/index"], "selector", to_string(selection.selector));
      append(tables["weights/index"], "count", weights.size());
      Table& entries = tables["weights/entries"];
      for (Index asset = 0; asset < weights.size(); ++asset) {
        append(entries, "i", asset + 1);
        append(entries, "value", weights[asset]);
      }
    }
    append(tables["results"], "return", earned);
    append(tables["results"], "period", period);
  }

  Vector next_returns;
  std::string period;
};

// Replication r fits rows r to r + window - 1, and holds the portfolio through the next row.
class PortfolioJob final : public StudyJob {
 public:
  PortfolioJob(Study study, const std::vector<std::string>& filter) : StudyJob(std::move(study)) {
    Section& section = study_.section;
    DataSet data = read_data_set(section, "", filter, definitions_);
    check_complete(data);
    check_order(data);
    if (data.rows.minCoeff() > 0) {
      data.notes.emplace_back("every value is positive, as prices are; a portfolio needs returns");
    }

    const Value window = section.require("window", "150");
    window_ = as_integer(window, 2, kMostRows);
    const std::int64_t windows = data.rows.rows() - window_;
    if (windows < 1) {
      reject(window, fmt::format("must be less than the {} rows of the data", data.rows.rows()));
    }
    const std::int64_t replications =
        as_integer(section.get("replications", integer_value(windows)), 1,
                   std::min(windows, kMostReplications));

    returns_ = std::move(data.rows);
    periods_ = std::move(data.row_labels);
    variables_ = std::move(data.variables);
    notes_ = std::move(data.notes);
    definitions_["window"] = std::to_string(window_);
    definitions_["data.periods"] = hash_of(periods_);
    make_plan({{data.name, window_, returns_.cols()}}, replications, returns_.cols());
  }

 private:
  std::unique_ptr<Trial> make_trial(std::size_t /*setting*/,
                                    std::int64_t replication) const override {
    const Index next = replication - 1 + window_;
    auto trial = std::make_unique<PortfolioTrial>();
    trial->period = periods_.at(next);
    trial->sample.rows = returns_.middleRows(replication - 1, window_);
    trial->next_returns = returns_.row(next);
    return trial;
  }

  Matrix returns_;
  std::vector<std::string> periods_;
  std::int64_t window_ = 0;
};

}  // namespace

std::unique_ptr<StudyJob> portfolio_job(Study study, const std::vector<std::string>& models) {
  return std::make_unique<PortfolioJob>(std::move(study), models);
}

}  // namespace eagl::jobs
