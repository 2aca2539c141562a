#include "analysis/tables/means.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "analysis/wording.hpp"
#include "records/table.hpp"

namespace eagl::analysis {
namespace {

// Unconverged fits took time too, so they count here.
Cell time_cell(const Results& results, const std::set<Setting>& settings,
               const std::vector<std::size_t>& rows, const std::string& column) {
  std::vector<double> seconds;
  for (const std::size_t row : rows) {
    if (settings.contains(setting_of(results.rows(), row))) {
      seconds.push_back(results.rows().number(column, row));
    }
  }
  const double mean = summarize(seconds, Functional::mean).mean;
  return {seconds.empty() ? "" : rounded(mean, std::min(decimals_for(mean), 4))};
}

}  // namespace

std::vector<Statistic> statistics_of(const Results& results, const Block& block,
                                     const Measure& measure) {
  std::vector<Statistic> statistics;
  statistics.reserve(block.series.size());
  for (const Series* series : block.series) {
    statistics.push_back(summarize(results, *series, measure));
  }
  return statistics;
}

int shared_decimals(const Results& results, const Block& block, const Measure& measure) {
  if (results.replications(block.setting) == 1 && measure.name == "edges") {
    return 0;
  }
  std::vector<double> sizes;
  for (const Statistic& statistic : statistics_of(results, block, measure)) {
    if (std::isfinite(statistic.mean)) {
      sizes.push_back(std::abs(statistic.mean));
    }
  }
  std::ranges::sort(sizes);
  return decimals_for(quantile(sizes, 0.5));
}

std::vector<Cell> mean_cells(const Results& results, const Block& block, const Measure& measure,
                             bool mcse, int decimals) {
  const std::vector<Statistic> statistics = statistics_of(results, block, measure);
  const std::vector<std::size_t> order = ranking(statistics, measure.better);
  const bool errors = mcse || results.kind() == Kind::portfolio;

  std::vector<Cell> cells;
  for (const Statistic& statistic : statistics) {
    Cell cell{rounded(statistic.mean, decimals)};
    if (statistic.count > 1) {
      cell.detail = "(" + rounded(errors ? statistic.mcse : statistic.sd, decimals + errors) + ")";
    }
    (cell.detail.empty() ? cell.text : cell.detail) += shortfall(results, block.setting, statistic);
    if (order.size() > 1 && statistic.mean == statistics[order.front()].mean) {
      cell.best = true;
    }
    cells.push_back(std::move(cell));
  }
  return cells;
}

std::string means_legend(const Results& results, bool single, bool mcse, bool marked) {
  const char* cells = single                              ? "One value each"
                      : results.kind() == Kind::portfolio ? "Estimate (standard error)"
                      : mcse                              ? "Mean (Monte Carlo standard error)"
                                                          : "Mean (standard deviation)";
  return fmt::format("{}{}.", cells, marked ? ", with the best marked" : "");
}

std::vector<std::size_t> ranking(const std::vector<Statistic>& statistics, Better better) {
  std::vector<std::size_t> order;
  for (std::size_t k = 0; k < statistics.size() && better != Better::neither; ++k) {
    if (!std::isnan(statistics[k].mean)) {
      order.push_back(k);
    }
  }
  const double sign = better == Better::higher ? -1 : 1;
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return sign * statistics[k].mean; });
  return order;
}

Cell label_cell(const Measure& measure) {
  return {.text = measure.label, .latex = measure.latex};
}

std::string title_of(const Results& results, const Block& block) {
  const Setting& setting = block.setting;
  const std::string selector = selector_label(block.selector);
  const std::string replications =
      counted(results.replications(setting), replication_noun(results));
  return fmt::format("{}{}{} (n = {}, p = {}{})",
                     results.kind() == Kind::simulation ? "Model " : "", setting.model,
                     selector.empty() ? "" : ", " + selector, setting.n, setting.p,
                     results.kind() == Kind::fit ? "" : ", " + replications);
}

std::string shortfall(const Results& results, const Setting& setting, const Statistic& statistic) {
  return statistic.count < results.replications(setting) ? fmt::format(" [{}]", statistic.count)
                                                         : "";
}

std::string shortfall_legend(const Results& results, const Sheet& sheet) {
  for (const auto& row : sheet.rows) {
    for (std::size_t k = sheet.left_columns; k < row.size(); ++k) {
      if (row[k].text.ends_with(']') || row[k].detail.ends_with(']')) {
        return fmt::format(" [k]: rests on k {}s; the rest are NaN, unconverged or missing.",
                           replication_noun(results));
      }
    }
  }
  return "";
}

void append_key(Table& table, const Series& series) {
  append(table, "model", series.setting.model);
  append(table, "n", series.setting.n);
  append(table, "p", series.setting.p);
  append(table, "selector", series.selector);
  append(table, "method", series.method);
}

Sheet means_sheet(const Results& results, const Block& block, const std::vector<Measure>& measures,
                  bool mcse) {
  Sheet sheet{title_of(results, block), {{}}};
  for (const Series* series : block.series) {
    sheet.header.push_back({series->method});
  }
  for (const Measure& measure : measures) {
    std::vector<Cell>& row = sheet.rows.emplace_back(
        mean_cells(results, block, measure, mcse, shared_decimals(results, block, measure)));
    row.insert(row.begin(), label_cell(measure));
  }

  if (results.kind() != Kind::fit) {
    sheet.legend = means_legend(results, results.replications(block.setting) == 1, mcse,
                                block.series.size() > 1) +
                   shortfall_legend(results, sheet);
  }
  return upright(std::move(sheet));
}

Sheet time_sheet(const Results& results, const std::vector<Block>& blocks) {
  std::map<std::pair<std::string, std::string>, std::vector<std::size_t>> rows_of;
  for (std::size_t row = 0; row < results.rows().size(); ++row) {
    rows_of[{results.rows().text("method")[row], results.rows().text("selector")[row]}].push_back(
        row);
  }

  Sheet sheet{"Mean seconds per " + replication_noun(results), {{}}};
  sheet.legend =
      "Alone: every solve that the method needs. Shared: each solve split among all the methods "
      "and selectors that used it.";
  const std::vector<std::string> methods = methods_in(blocks);
  for (const std::string& method : methods) {
    sheet.header.push_back({method});
  }

  for (const std::string& selector : selectors_in(blocks)) {
    const std::string prefix = selector == "none" ? "" : selector_label(selector) + ", ";
    std::vector<Cell> alone = {{prefix + "alone"}};
    std::vector<Cell> shared = {{prefix + "shared"}};
    for (const std::string& method : methods) {
      std::set<Setting> settings;
      std::string own_selector;
      for (const Block& block : blocks) {
        if (const Series* series = block.find(method); series && block.selector == selector) {
          settings.insert(block.setting);
          own_selector = series->selector;
        }
      }
      const auto& rows = rows_of[{method, own_selector}];
      alone.push_back(time_cell(results, settings, rows, "seconds"));
      shared.push_back(time_cell(results, settings, rows, "shared_seconds"));
    }
    sheet.rows.push_back(std::move(alone));
    sheet.rows.push_back(std::move(shared));
  }
  return upright(std::move(sheet));
}

Table means_table(const Results& results, const std::vector<Block>& blocks,
                  const std::vector<Measure>& measures) {
  Table table;
  std::set<const Series*> written;
  for (const Block& block : blocks) {
    for (const Series* series : block.series) {
      if (!written.insert(series).second) {
        continue;
      }
      for (const Measure& measure : measures) {
        const Statistic statistic = summarize(results, *series, measure);
        append_key(table, *series);
        append(table, "metric", measure.name);
        append(table, "mean", statistic.mean);
        append(table, "sd", statistic.sd);
        append(table, "mcse", statistic.mcse);
        append(table, "count", statistic.count);
      }
    }
  }
  return table;
}

}  // namespace eagl::analysis
