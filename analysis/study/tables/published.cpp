#include "analysis/study/tables/published.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "analysis/results/wording.hpp"
#include "records/table.hpp"

namespace eagl::analysis {
namespace {

// Below this, a published figure's rounding would swamp a relative distance.
constexpr double kSmallestScale = 0.3;

std::string percent(double share) {
  return rounded(100 * share, 1) + (std::isnan(share) ? "" : "%");
}

const ComparedColumn* find_column(const std::vector<ComparedColumn>& columns,
                                  const Series* series) {
  const auto found = std::ranges::find(columns, series, &ComparedColumn::series);
  return found == columns.end() ? nullptr : &*found;
}

bool names_match(const Published& figure, const Series& series) {
  return figure.model == series.setting.model && figure.selector == series.selector &&
         figure.method == series.method;
}

bool size_matches(const Published& figure, const Setting& setting) {
  return (figure.n == 0 || figure.n == setting.n) && (figure.p == 0 || figure.p == setting.p);
}

// Of several figures for one metric, the one that says most of its size holds.
std::vector<Published> figures_for(const Series& series, const std::vector<Published>& published) {
  const auto precision = [](const Published& figure) { return (figure.n > 0) + (figure.p > 0); };
  std::vector<Published> own;
  for (const Published& figure : published) {
    if (!names_match(figure, series) || !size_matches(figure, series.setting)) {
      continue;
    }
    const auto earlier = std::ranges::find(own, figure.metric, &Published::metric);
    if (earlier == own.end()) {
      own.push_back(figure);
    } else if (precision(figure) > precision(*earlier)) {
      *earlier = figure;
    }
  }
  return own;
}

std::string size_text(const Published& figure) {
  return (figure.n > 0 ? fmt::format("n = {}", figure.n) : "") +
         (figure.n > 0 && figure.p > 0 ? " and " : "") +
         (figure.p > 0 ? fmt::format("p = {}", figure.p) : "");
}

ComparedColumn compare_column(const Results& results, const Series& series,
                              const std::vector<Published>& published) {
  const std::vector<std::string> known = measure_names(results);
  ComparedColumn column{&series};
  for (const Published& figure : figures_for(series, published)) {
    if (std::ranges::count(known, figure.metric) == 0) {
      continue;
    }
    const Measure measure = measures_of(results, {figure.metric}).front();
    const Statistic ours = summarize(results, series, measure);
    const double scale = std::max(figure.mean, kSmallestScale);
    const ComparedCell& cell = column.cells.emplace_back(
        ComparedCell{measure, ours, figure, (ours.mean - figure.mean) / scale, ours.mcse / scale});
    column.distance += cell.distance * cell.distance;
    column.error += cell.error * cell.error;
  }
  column.distance = std::sqrt(column.distance / std::ssize(column.cells));
  column.error = std::sqrt(column.error / std::ssize(column.cells));
  return column;
}

Sheet cells_sheet(const Results& results, const Lineup& lineup,
                  const std::vector<ComparedColumn>& columns) {
  Sheet sheet{
      .title = title_of(results, lineup),
      .header = {{"method"}, {"metric"}, {"ours"}, {"published"}, {"distance"}, {"MC error"}},
      .left_columns = 2};
  for (const Series* series : lineup.series) {
    const ComparedColumn* column = find_column(columns, series);
    if (column == nullptr) {
      continue;
    }
    for (const ComparedCell& cell : column->cells) {
      const int decimals = decimals_for(cell.published.mean);
      sheet.rows.push_back(
          {{series->method},
           label_cell(cell.measure),
           {rounded(cell.ours.mean, decimals) + shortfall(results, lineup.setting, cell.ours)},
           {fmt::format("{}", cell.published.mean)},
           {(cell.distance > 0 ? "+" : "") + percent(cell.distance)},
           {percent(cell.error)}});
    }
  }
  sheet.legend =
      "Distance: (ours - published) / max(published, 0.3). MC error: our standard error on that "
      "scale." +
      shortfall_legend(results, sheet);
  return sheet;
}

}  // namespace

std::vector<Published> published_in(const Frame& reference) {
  std::vector<Published> figures;
  for (std::size_t k = 0; k < reference.size(); ++k) {
    figures.push_back({reference.text("model")[k], reference.text("selector")[k],
                       reference.text("method")[k], reference.text("metric")[k],
                       reference.number("mean", k), reference.number("sd", k),
                       reference.has("n") ? reference.integers("n")[k] : 0,
                       reference.has("p") ? reference.integers("p")[k] : 0});
  }
  return figures;
}

std::vector<Published> published_in(const Results& results) {
  const Frame stored = results.read("reference");
  std::vector<Published> figures = published_in(stored);

  // eagl 1.0 stored the paper's tables without their size.
  if (!stored.has("p") && results.attribute("study").find(
                              "\nreference = \"published_simulation\"\n") != std::string::npos) {
    for (Published& figure : figures) {
      figure.n = 100;
      figure.p = 200;
    }
  }
  return figures;
}

std::vector<std::string> mismatches(const Results& results, const std::vector<Lineup>& lineups,
                                    const std::vector<Published>& published) {
  const std::vector<std::string> known = measure_names(results);
  std::int64_t unmatched = 0;
  std::int64_t other_size = 0;
  std::int64_t repeated = 0;
  std::vector<std::string> sizes;
  for (const Published& figure : published) {
    bool named = false;
    std::set<Setting> matched;
    for (const Lineup& lineup : lineups) {
      const Series* series =
          lineup.setting.model == figure.model ? lineup.find(figure.method) : nullptr;
      if (series != nullptr && names_match(figure, *series) &&
          std::ranges::count(known, figure.metric) > 0) {
        named = true;
        if (size_matches(figure, lineup.setting)) {
          matched.insert(lineup.setting);
        }
      }
    }
    unmatched += matched.empty() ? 1 : 0;
    repeated += matched.size() > 1 ? 1 : 0;
    if (named && matched.empty()) {
      ++other_size;
      place_in(sizes, size_text(figure));
    }
  }

  std::vector<std::string> sentences;
  if (unmatched > 0) {
    sentences.push_back(fmt::format("No result matches {} of the reference's {}{}.",
                                    with_commas(unmatched), counted(std::ssize(published), "row"),
                                    other_size == 0
                                        ? ""
                                        : fmt::format("; {} of them differ only in n or p ({})",
                                                      with_commas(other_size), some_of(sizes, 3))));
  }
  if (repeated > 0) {
    sentences.push_back(
        fmt::format("Because n or p is not given, {} of the reference {} compared with results of "
                    "several sizes.",
                    counted(repeated, "row"), repeated == 1 ? "is" : "are"));
  }
  return sentences;
}

std::vector<ComparedColumn> compare(const Results& results, const std::vector<Lineup>& lineups,
                                    const std::vector<Published>& published) {
  std::vector<ComparedColumn> columns = mapped(series_in(lineups), [&](const Series* series) {
    return compare_column(results, *series, published);
  });
  std::erase_if(columns, [](const ComparedColumn& column) { return column.cells.empty(); });
  return columns;
}

std::vector<Sheet> cells_sheets(const Results& results, const std::vector<Lineup>& lineups,
                                const std::vector<ComparedColumn>& columns) {
  std::vector<Sheet> sheets =
      mapped(lineups, [&](const Lineup& one) { return cells_sheet(results, one, columns); });
  std::erase_if(sheets, [](const Sheet& sheet) { return sheet.rows.empty(); });
  return sheets;
}

Sheet distances_sheet(const Results& results, const std::vector<Lineup>& lineups,
                      const std::vector<ComparedColumn>& columns) {
  std::vector<std::string> methods;
  for (const ComparedColumn& column : columns) {
    place_in(methods, column.series->method);
  }
  Sheet sheet{"Distance of each column from the published one", {{}}};
  sheet.add_columns(methods);

  for (const Lineup& lineup : lineups) {
    std::vector<SheetCell> row(methods.size() + 1);
    for (std::size_t k = 0; k < methods.size(); ++k) {
      if (const ComparedColumn* column = find_column(columns, lineup.find(methods[k]))) {
        const ComparedCell& fewest = *std::ranges::min_element(
            column->cells, {}, [](const ComparedCell& cell) { return cell.ours.count; });
        row.front() = {label_of(results, lineup)};
        row[k + 1] = {
            percent(column->distance),
            "(" + percent(column->error) + ")" + shortfall(results, lineup.setting, fewest.ours)};
      }
    }
    if (!row.front().text.empty()) {
      sheet.rows.push_back(std::move(row));
    }
  }
  sheet.legend =
      "Root mean square over the metrics of (ours - published) / max(published, 0.3), with our "
      "Monte Carlo error in parentheses." +
      shortfall_legend(results, sheet);
  return upright(std::move(sheet));
}

Table comparison_table(const std::vector<ComparedColumn>& columns) {
  Table table;
  for (const ComparedColumn& column : columns) {
    for (const ComparedCell& cell : column.cells) {
      append_key(table, *column.series);
      append(table, "metric", cell.measure.name);
      append(table, "mean", cell.ours.mean);
      append(table, "mcse", cell.ours.mcse);
      append(table, "count", cell.ours.count);
      append(table, "published", cell.published.mean);
      append(table, "published_sd", cell.published.sd);
      append(table, "distance", cell.distance);
      append(table, "distance_mcse", cell.error);
      append(table, "column_distance", column.distance);
    }
  }
  return table;
}

}  // namespace eagl::analysis
