#include "analysis/study/tables/differences.hpp"

#include <fmt/format.h>

#include <cmath>

#include "analysis/results/wording.hpp"
#include "records/table.hpp"

namespace eagl::analysis {
namespace {

struct Pair {
  const Lineup* lineup;
  const Series* method;
  const Series* baseline;
};

std::vector<Pair> pairs_in(const Lineup& lineup, const std::string& baseline) {
  std::vector<Pair> pairs;
  const Series* base = lineup.find(baseline);
  for (const Series* series : lineup.series) {
    if (base != nullptr && series != base) {
      pairs.push_back({&lineup, series, base});
    }
  }
  return pairs;
}

SheetCell interval_cell(const Results& results, const Pair& pair, const Measure& measure) {
  return difference_cell(results, *pair.method, *pair.baseline, measure);
}

SheetCell verdict_cell(const Results& results, const Pair& pair, const Measure& measure) {
  const Statistic difference = paired_difference(results, *pair.method, *pair.baseline, measure);
  const Verdict verdict = verdict_of(difference, measure.better);
  return {std::string(to_string(verdict)) + shortfall(results, pair.lineup->setting, difference)};
}

// A column for each pair, headed by its method or by its setting.
Sheet pair_sheet(const Results& results, const std::vector<Pair>& pairs,
                 const std::vector<Measure>& measures, bool by_method,
                 SheetCell (*cell_of)(const Results&, const Pair&, const Measure&)) {
  Sheet sheet{.header = {{}}};
  for (const Pair& pair : pairs) {
    sheet.header.push_back({by_method ? pair.method->method : results.label(pair.lineup->setting)});
  }
  for (const Measure& measure : measures) {
    sheet.rows.push_back({label_cell(measure)});
    for (const Pair& pair : pairs) {
      sheet.rows.back().push_back(cell_of(results, pair, measure));
    }
  }
  describe_rows(sheet, results, mapped(pairs, [](const Pair& pair) { return *pair.lineup; }));
  return upright(std::move(sheet));
}

}  // namespace

SheetCell difference_cell(const Results& results, const Series& method, const Series& baseline,
                          const Measure& measure) {
  const Statistic difference = paired_difference(results, method, baseline, measure);
  const double margin = difference.margin();
  const int decimals =
      measure.decimals.value_or(decimals_for(summarize(results, baseline, measure).mean));

  SheetCell cell{(difference.mean > 0 ? "+" : "") + rounded(difference.mean, decimals)};
  if (!std::isnan(margin)) {
    cell.detail = fmt::format("({}, {})", rounded(difference.mean - margin, decimals),
                              rounded(difference.mean + margin, decimals));
  }
  (cell.detail.empty() ? cell.text : cell.detail) += shortfall(results, method.setting, difference);
  return cell;
}

std::string differences_legend(const std::string& baseline) {
  return "Each method minus " + baseline + ", paired (95% interval).";
}

std::vector<Sheet> difference_sheets(const Results& results, const std::vector<Lineup>& lineups,
                                     const std::vector<Measure>& measures,
                                     const std::string& baseline) {
  std::vector<Sheet> sheets;
  for (const Lineup& lineup : lineups) {
    const std::vector<Pair> pairs = pairs_in(lineup, baseline);
    if (!pairs.empty()) {
      Sheet& sheet = sheets.emplace_back(pair_sheet(results, pairs, measures, true, interval_cell));
      sheet.title = title_of(results, lineup);
      sheet.legend.insert(0, differences_legend(baseline));
    }
  }
  return sheets;
}

std::vector<Sheet> overview_sheets(const Results& results, const std::vector<Lineup>& lineups,
                                   const std::vector<Measure>& measures,
                                   const std::string& baseline) {
  const bool one_setting = std::ranges::all_of(
      lineups, [&](const Lineup& lineup) { return lineup.setting == lineups.front().setting; });

  std::vector<std::string> titles;
  std::map<std::size_t, std::vector<Pair>> columns;
  for (const Lineup& lineup : lineups) {
    for (const Pair& pair : pairs_in(lineup, baseline)) {
      const std::string title =
          fmt::format("{} against {}{}", one_setting ? "Each method" : pair.method->method,
                      baseline, selector_suffix(lineup.selector));
      columns[place_in(titles, title)].push_back(pair);
    }
  }

  std::vector<Sheet> sheets;
  for (const auto& [place, pairs] : columns) {
    Sheet& sheet =
        sheets.emplace_back(pair_sheet(results, pairs, measures, one_setting, verdict_cell));
    sheet.title = titles[place];
    sheet.legend.insert(
        0, "Two methods tie if the 95% interval of their paired difference contains zero.");
  }
  return sheets;
}

Table differences_table(const Results& results, const std::vector<Lineup>& lineups,
                        const std::vector<Measure>& measures, const std::string& baseline) {
  Table table;
  for (const Lineup& lineup : lineups) {
    for (const Pair& pair : pairs_in(lineup, baseline)) {
      for (const Measure& measure : measures) {
        const Statistic gap = paired_difference(results, *pair.method, *pair.baseline, measure);
        append_key(table,
                   {lineup.setting,
                    lineup.selector == kOwnSelectors ? pair.method->selector : lineup.selector,
                    pair.method->method});
        append(table, "against", baseline);
        append(table, "metric", measure.name);
        append(table, "difference", gap.mean);
        append(table, "mcse", gap.mcse);
        append(table, "lower", gap.mean - gap.margin());
        append(table, "upper", gap.mean + gap.margin());
        append(table, "count", gap.count);
        append(table, "outcome", to_string(verdict_of(gap, measure.better)));
      }
    }
  }
  return table;
}

}  // namespace eagl::analysis
