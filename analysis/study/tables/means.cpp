#include "analysis/study/tables/means.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "analysis/results/wording.hpp"
#include "records/table.hpp"

namespace eagl::analysis {
namespace {

// Unconverged fits took time too, so they count here.
SheetCell time_cell(const Results& results, const std::set<Setting>& settings,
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

std::string selectors_legend(const std::vector<Lineup>& lineups) {
  Strings parts;
  for (const Lineup& lineup : lineups) {
    for (const Series* series : lineup.series) {
      if (series->own_selector && series->selector != lineup.selector) {
        place_in(parts, parts_of(series->method).base + " by " + selector_label(series->selector));
      }
    }
  }
  return parts.empty() ? "" : " The penalty is selected for " + joined(parts) + ".";
}

// Such a mean depends on where the grid ends, as when BIC judges an estimate without zeros.
std::string grid_legend(const Results& results, const std::vector<Lineup>& lineups) {
  if (!results.rows().has("grid_end")) {
    return "";
  }
  const Strings& ends = results.rows().text("grid_end");
  Strings parts;
  for (const Series* series : series_in(lineups)) {
    const auto at_end = [&](std::size_t row) { return ends[row] == "dense"; };
    if (selects(series->selector) &&
        2 * std::ranges::count_if(series->rows, at_end) > std::ssize(series->rows)) {
      place_in(parts, parts_of(series->method).base + " by " + selector_label(series->selector));
    }
  }
  return parts.empty()
             ? ""
             : " The selected penalty is usually the smallest one tried for " + joined(parts) +
                   ", so a smaller one or another selector may do better.";
}

std::string truth_legend(const Results& results, const std::vector<Lineup>& lineups) {
  std::map<TruthKind, Strings> models;
  for (const Lineup& lineup : lineups) {
    if (const auto kind = results.truth_kind(lineup.setting.model);
        kind && results.replications(lineup.setting) > 1) {
      place_in(models[*kind], parts_of(lineup.setting.model).base);
    }
  }
  if (models.empty()) {
    return "";
  }
  const auto each = models.find(TruthKind::drawn_each_time);
  if (each != models.end() && models.size() == 1) {
    return " Each replication has a new graph.";
  }
  return fmt::format(
      " All replications use the same true graph{}, so the errors exclude variation between "
      "graphs{}.",
      each != models.end()
          ? (each->second.size() > 1 ? " (except in the models " : " (except in the model ") +
                joined(each->second) + ")"
          : "",
      models.contains(TruthKind::drawn_once) ? R"(; truth = "each" draws a new graph each time)"
                                             : "");
}

}  // namespace

std::vector<Statistic> statistics_of(const Results& results, const Lineup& lineup,
                                     const Measure& measure) {
  return mapped(lineup.series,
                [&](const Series* one) { return summarize(results, *one, measure); });
}

int shared_decimals(const Results& results, const Lineup& lineup, const Measure& measure) {
  if (measure.decimals) {
    return *measure.decimals;
  }
  if (results.replications(lineup.setting) == 1 && measure.name == "edges") {
    return 0;
  }
  std::vector<double> sizes;
  for (const Statistic& statistic : statistics_of(results, lineup, measure)) {
    if (std::isfinite(statistic.mean)) {
      sizes.push_back(std::abs(statistic.mean));
    }
  }
  std::ranges::sort(sizes);
  return decimals_for(quantile(sizes, 0.5));
}

std::vector<SheetCell> mean_cells(const Results& results, const Lineup& lineup,
                                  const Measure& measure, bool mcse, int shared) {
  const std::vector<Statistic> statistics = statistics_of(results, lineup, measure);
  const std::vector<std::size_t> order = ranking(statistics, measure.better);
  const bool errors = mcse || results.kind() == Kind::portfolio;

  std::vector<SheetCell> cells;
  for (const Statistic& statistic : statistics) {
    // Beside a far larger mean, the shared decimals would leave this one a single digit.
    const bool dwarfed =
        !measure.decimals && statistic.count > 1 && shared == 0 && std::abs(statistic.mean) < 10;
    const int decimals = dwarfed ? 2 : shared;
    SheetCell cell{rounded(statistic.mean, decimals)};
    if (statistic.count > 1) {
      cell.detail = "(" +
                    rounded(errors ? statistic.mcse : statistic.sd,
                            decimals + (errors && !measure.decimals)) +
                    ")";
    }
    (cell.detail.empty() ? cell.text : cell.detail) +=
        shortfall(results, lineup.setting, statistic);
    if (order.size() > 1 && statistic.count > 1 &&
        statistic.mean == statistics[order.front()].mean) {
      cell.best = true;
    }
    cells.push_back(std::move(cell));
  }
  return cells;
}

std::string means_legend(const Results& results, const std::vector<Measure>& measures, bool single,
                         bool mcse, bool marked) {
  const bool medians = std::ranges::count(measures, Functional::median, &Measure::functional) > 0;
  const char* cells =
      single                              ? "One value each"
      : results.kind() == Kind::portfolio ? "Estimate (standard error)"
      : medians ? (mcse ? "Median (Monte Carlo standard error)" : "Median (interquartile range)")
      : mcse    ? "Mean (Monte Carlo standard error)"
                : "Mean (standard deviation)";
  return fmt::format("{}{}.", cells, marked && !single ? ", with the best marked" : "");
}

void describe_rows(Sheet& sheet, const Results& results, const std::vector<Lineup>& lineups) {
  sheet.shows = filter_of(lineups);
  sheet.legend += shortfall_legend(results, sheet) + selectors_legend(lineups) +
                  grid_legend(results, lineups) + truth_legend(results, lineups);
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

SheetCell label_cell(const Measure& measure) {
  return {.text = measure.label, .latex = measure.latex};
}

std::string title_of(const Results& results, const Lineup& lineup) {
  const Setting& setting = lineup.setting;

  const std::string replications =
      counted(results.replications(setting), replication_noun(results));
  return fmt::format("{}{}{} (n = {}, p = {}{})",
                     results.kind() == Kind::simulation ? "Model " : "", setting.model,
                     selector_suffix(lineup.selector), size_label(setting.n), size_label(setting.p),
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
        return fmt::format(" [k]: based on only k {}s; the rest are NaN, unconverged or missing.",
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

Sheet means_sheet(const Results& results, const Lineup& lineup,
                  const std::vector<Measure>& measures, bool mcse) {
  Sheet sheet{title_of(results, lineup), {{}}};
  sheet.add_columns(mapped(lineup.series, &Series::method));
  for (const Measure& measure : measures) {
    std::vector<SheetCell>& row = sheet.rows.emplace_back(
        mean_cells(results, lineup, measure, mcse, shared_decimals(results, lineup, measure)));
    row.insert(row.begin(), label_cell(measure));
  }

  if (results.kind() != Kind::fit) {
    sheet.legend = means_legend(results, measures, results.replications(lineup.setting) == 1, mcse,
                                lineup.series.size() > 1);
    describe_rows(sheet, results, {lineup});
  }
  return upright(std::move(sheet));
}

Sheet time_sheet(const Results& results, const std::vector<Lineup>& lineups) {
  std::map<std::pair<std::string, std::string>, std::vector<std::size_t>> rows_of;
  for (std::size_t row = 0; row < results.rows().size(); ++row) {
    rows_of[{results.rows().text("method")[row], results.rows().text("selector")[row]}].push_back(
        row);
  }

  Sheet sheet{"Mean seconds per " + replication_noun(results), {{}}};
  sheet.legend =
      "Alone: the time that the method would take if run by itself. Shared: the time of each fit "
      "is split among all the methods and selectors that used it.";
  const std::vector<std::string> methods = methods_in(lineups);
  sheet.add_columns(methods);

  for (const std::string& selector : selectors_in(lineups)) {
    const std::string prefix = selector == "none" ? "" : selector_label(selector) + ", ";
    std::vector<SheetCell> alone = {{prefix + "alone"}};
    std::vector<SheetCell> shared = {{prefix + "shared"}};
    for (const std::string& method : methods) {
      std::set<Setting> settings;
      std::string own_selector;
      for (const Lineup& lineup : lineups) {
        if (const Series* series = lineup.find(method); series && lineup.selector == selector) {
          settings.insert(lineup.setting);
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

Table means_table(const Results& results, const std::vector<Lineup>& lineups,
                  const std::vector<Measure>& measures) {
  Table table;
  for (const Series* series : series_in(lineups)) {
    for (const Measure& measure : measures) {
      const Doubles values = values_of(results, *series, measure);
      const bool median = measure.functional == Functional::median;
      const Statistic statistic = summarize(values, median ? Functional::mean : measure.functional);
      append_key(table, *series);
      append(table, "metric", measure.name);
      append(table, "mean", statistic.mean);
      append(table, "sd", statistic.sd);
      append(table, "mcse", statistic.mcse);
      append(table, "count", statistic.count);
      if (median) {
        const Statistic middle = summarize(values, Functional::median);
        append(table, "median", middle.mean);
        append(table, "iqr", middle.sd);
        append(table, "median_mcse", middle.mcse);
      }
    }
  }
  return table;
}

}  // namespace eagl::analysis
