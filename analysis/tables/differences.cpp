#include "analysis/tables/differences.hpp"

#include <fmt/format.h>

#include <cmath>

#include "analysis/wording.hpp"
#include "records/table.hpp"

namespace eagl::analysis {
namespace {

struct Pair {
  const Block* block;
  const Series* method;
  const Series* baseline;
};

std::vector<Pair> pairs_in(const Block& block, const std::string& baseline) {
  std::vector<Pair> pairs;
  const Series* base = block.find(baseline);
  for (const Series* series : block.series) {
    if (base != nullptr && series != base) {
      pairs.push_back({&block, series, base});
    }
  }
  return pairs;
}

Cell interval_cell(const Results& results, const Pair& pair, const Measure& measure) {
  return difference_cell(results, *pair.method, *pair.baseline, measure);
}

Cell verdict_cell(const Results& results, const Pair& pair, const Measure& measure) {
  const Statistic difference = paired_difference(results, *pair.method, *pair.baseline, measure);
  const Verdict verdict = verdict_of(difference, measure.better);
  return {std::string(to_string(verdict)) + shortfall(results, pair.block->setting, difference)};
}

// A column for each pair, headed by its method or by its setting.
Sheet pair_sheet(const Results& results, const std::vector<Pair>& pairs,
                 const std::vector<Measure>& measures, bool by_method,
                 Cell (*cell_of)(const Results&, const Pair&, const Measure&)) {
  Sheet sheet{.header = {{}}};
  for (const Pair& pair : pairs) {
    sheet.header.push_back({by_method ? pair.method->method : results.label(pair.block->setting)});
  }
  for (const Measure& measure : measures) {
    sheet.rows.push_back({label_cell(measure)});
    for (const Pair& pair : pairs) {
      sheet.rows.back().push_back(cell_of(results, pair, measure));
    }
  }
  sheet.legend = shortfall_legend(results, sheet);
  return upright(std::move(sheet));
}

}  // namespace

Cell difference_cell(const Results& results, const Series& method, const Series& baseline,
                     const Measure& measure) {
  const Statistic difference = paired_difference(results, method, baseline, measure);
  const double margin = difference.margin();
  const int decimals = decimals_for(summarize(results, baseline, measure).mean);

  Cell cell{(difference.mean > 0 ? "+" : "") + rounded(difference.mean, decimals)};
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

std::vector<Sheet> difference_sheets(const Results& results, const std::vector<Block>& blocks,
                                     const std::vector<Measure>& measures,
                                     const std::string& baseline) {
  std::vector<Sheet> sheets;
  for (const Block& block : blocks) {
    const std::vector<Pair> pairs = pairs_in(block, baseline);
    if (!pairs.empty()) {
      Sheet& sheet = sheets.emplace_back(pair_sheet(results, pairs, measures, true, interval_cell));
      sheet.title = title_of(results, block);
      sheet.legend.insert(0, differences_legend(baseline));
    }
  }
  return sheets;
}

std::vector<Sheet> overview_sheets(const Results& results, const std::vector<Block>& blocks,
                                   const std::vector<Measure>& measures,
                                   const std::string& baseline) {
  const bool one_setting = std::ranges::all_of(
      blocks, [&](const Block& block) { return block.setting == blocks.front().setting; });

  std::vector<std::string> titles;
  std::map<std::size_t, std::vector<Pair>> columns;
  for (const Block& block : blocks) {
    const std::string selector = selector_label(block.selector);
    for (const Pair& pair : pairs_in(block, baseline)) {
      const std::string title =
          fmt::format("{} against {}{}", one_setting ? "Each method" : pair.method->method,
                      baseline, selector.empty() ? "" : ", " + selector);
      columns[place_in(titles, title)].push_back(pair);
    }
  }

  std::vector<Sheet> sheets;
  for (const auto& [place, pairs] : columns) {
    Sheet& sheet =
        sheets.emplace_back(pair_sheet(results, pairs, measures, one_setting, verdict_cell));
    sheet.title = titles[place];
    sheet.legend.insert(0, "A tie: the paired 95% interval of the difference holds zero.");
  }
  return sheets;
}

Table differences_table(const Results& results, const std::vector<Block>& blocks,
                        const std::vector<Measure>& measures, const std::string& baseline) {
  Table table;
  for (const Block& block : blocks) {
    for (const Pair& pair : pairs_in(block, baseline)) {
      for (const Measure& measure : measures) {
        const Statistic gap = paired_difference(results, *pair.method, *pair.baseline, measure);
        append_key(table, {block.setting, block.selector, pair.method->method});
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
