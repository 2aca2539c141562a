#include "core/applications/portfolio.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/estimators/registry.hpp"
#include "core/notes/wording.hpp"
#include "io/date_order.hpp"
#include "jobs/kinds/application.hpp"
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
void check_order(StudyData& data) {
  const std::string& first = data.row_labels.front();
  const std::string& last = data.row_labels.back();
  const int first_year = year_of(first);
  const int last_year = year_of(last);
  const bool sortable = first.size() == last.size() && first.find('-') == 4;
  const io::DateOrder order = io::order_of_dates(data.row_labels);
  if (order.newest_first() ||
      (last_year > 0 && (first_year > last_year || (sortable && first > last)))) {
    reject(data.file,
           fmt::format("runs from {} back to {}; put the oldest row first", first, last));
  }
  if (order.calendar && order.back > 0) {
    add_note(data.clean.notes, Note::Level::warning, "reading",
             fmt::format("the period {} is dated before the one above it, so some portfolios may "
                         "be estimated from data later than the period that they are tested on; "
                         "sort the rows by date, the oldest first",
                         quote(data.row_labels[order.first_back])));
  }
}

void check_complete(const StudyData& data) {
  for (const Note& note : data.clean.notes) {
    if (note.code == "dropped-rows") {
      reject(data.file, note.message.text() + ", but a portfolio needs every period");
    }
  }
  const Matrix& returns = data.clean.sample.rows;
  for (Index column = 0; column < returns.cols(); ++column) {
    for (Index row = 0; row < returns.rows(); ++row) {
      if (std::isnan(returns(row, column))) {
        reject(data.file,
               fmt::format("\"{}\" has no return in period {}, and a portfolio needs all; fill it "
                           "in, or list the column under ignore",
                           data.clean.names[column], data.row_labels[row]));
      }
    }
  }
}

struct PortfolioReplication final : SampleReplication {
  using SampleReplication::SampleReplication;

  void score(const Selection& selection, Tables& tables) const override {
    double earned = std::numeric_limits<double>::quiet_NaN();
    if (!selection.precision.entries.empty()) {
      const Vector weights = estimator_of(method->options).unitless  // equal weights stay equal
                                 ? minimum_variance_weights(selection.precision)
                                 : minimum_variance_weights(selection.precision, sample());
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
class PortfolioJob final : public ApplicationJob {
 public:
  PortfolioJob(Study study, const std::vector<std::string>& filter)
      : ApplicationJob(std::move(study)) {
    Section& section = study_.section;
    DataOptions options = study_.options.data;
    options.missing = Missing::pairwise;  // keeps the gaps, for check_complete() to name
    StudyData data = read_table(options, "", filter);
    check_complete(data);
    check_order(data);
    data_ = std::move(data.clean);
    if (data_.sample.rows.minCoeff() > 0) {
      add_note(data_.notes, Note::Level::warning, "prices",
               "every value is positive, as prices are; a portfolio needs returns, so if these are "
               "prices, use ",
               Mention{"transform", "log-return"});
    }

    if (data_.sample.covariates.size() > 0) {
      definitions_["portfolio"] = "factor model";  // stores that lack this left the factors out
      add_note(data_.notes, Note::Level::remark, "factor-model", "the columns of ",
               Mention{"adjust"},
               " are the factors of a factor model: each method estimates the precision matrix of "
               "the residuals, and the factors' risk is added back before the weights are chosen");
    }

    const Value window = section.require("window", "150");
    window_ = as_integer(window, 2, kMostRows);
    const std::int64_t windows = data_.sample.n() - window_;
    if (windows < 1) {
      reject(window, fmt::format("must be less than the {} rows of the data", data_.sample.n()));
    }
    const std::int64_t replications =
        as_integer(section.get("replications", integer_value(windows)), 1,
                   std::min(windows, kMostReplications));

    periods_ = std::move(data.row_labels);
    definitions_["window"] = std::to_string(window_);
    definitions_["data.periods"] = hash_of(periods_);
    plan_application(window_, replications, data_.sample.p());
  }

 private:
  std::unique_ptr<SampleReplication> make_part(std::int64_t replication) const override {
    std::vector<int> rows(window_);
    std::iota(rows.begin(), rows.end(), replication - 1);
    auto part = std::make_unique<PortfolioReplication>(subsample(data_.sample, rows),
                                                       fold_stream(0, replication));
    part->period = periods_.at(rows.back() + 1);
    part->next_returns = data_.sample.rows.row(rows.back() + 1);
    return part;
  }

  std::vector<std::string> periods_;
  std::int64_t window_ = 0;
};

}  // namespace

std::unique_ptr<StudyJob> portfolio_job(Study study, const std::vector<std::string>& models) {
  return std::make_unique<PortfolioJob>(std::move(study), models);
}

}  // namespace eagl::jobs
