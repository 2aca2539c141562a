#include "analysis/study/tables/by_rows.hpp"

#include <fmt/format.h>

#include <set>

#include "analysis/results/wording.hpp"
#include "analysis/study/tables/differences.hpp"

namespace eagl::analysis {
namespace {

// Such as "KLL, model 1, CV (p = 200, 100 replications)".
std::string group_title(const Results& results, const SliceGroup& group, const RowLayout& layout) {
  Strings subject;
  if (layout.measures.size() == 1) {
    subject.push_back(noun_of(layout.measures.front()));
  }
  if (group.model) {
    const char* word = subject.empty() ? "Model " : "model ";
    subject.push_back((results.kind() == Kind::simulation ? word : "") + *group.model);
  }
  if (const std::string label = selector_label(group.selector.value_or("none")); !label.empty()) {
    subject.push_back(subject.empty() ? capitalized(label) : label);
  }

  Strings sizes;
  if (group.n) {
    sizes.push_back(fmt::format("n = {}", size_label(*group.n)));
  }
  if (group.p) {
    sizes.push_back(fmt::format("p = {}", size_label(*group.p)));
  }
  std::set<std::int64_t> counts;
  for (const Slice& slice : group.slices) {
    counts.insert(results.replications(slice.lineup.setting));
  }
  sizes.push_back((counts.size() > 1 ? with_commas(*counts.begin()) + " to " : "") +
                  counted(*counts.rbegin(), replication_noun(results)));
  return fmt::format("{} ({})", subject.empty() ? "All settings" : joined(subject), joined(sizes));
}

// By slice. They are all the same unless that would cost a row two digits.
std::vector<int> slice_decimals(const Results& results, const SliceGroup& group,
                                const Measure& measure) {
  std::vector<int> decimals = mapped(group.slices, [&](const Slice& slice) {
    return shared_decimals(results, slice.lineup, measure);
  });
  if (const auto [fewest, most] = std::ranges::minmax(decimals); most - fewest <= 1) {
    std::ranges::fill(decimals, fewest);
  }
  return decimals;
}

// By series of the slice.
std::vector<SheetCell> slice_cells(const Results& results, const Slice& slice,
                                   const Measure& measure, const RowLayout& layout, int decimals) {
  if (layout.against.empty()) {
    return mean_cells(results, slice.lineup, measure, layout.mcse, decimals);
  }
  std::vector<SheetCell> cells(slice.methods.size());
  const Series* baseline = slice.whole->find(layout.against);
  for (std::size_t k = 0; baseline != nullptr && k < cells.size(); ++k) {
    if (const Series* series = slice.lineup.series[k]; series != baseline) {
      cells[k] = difference_cell(results, *series, *baseline, measure);
    }
  }
  return cells;
}

// A label that only repeats the one above it is left out, but for the innermost.
void blank_repeats(Sheet& sheet) {
  for (std::size_t row = sheet.rows.size(); row-- > 1;) {
    for (std::size_t k = 0;
         k + 1 < sheet.left_columns && sheet.rows[row][k].text == sheet.rows[row - 1][k].text;
         ++k) {
      sheet.rows[row][k] = {};
    }
  }
}

Sheet group_sheet(const Results& results, const SliceGroup& group, const RowLayout& layout) {
  const bool several = layout.measures.size() > 1;
  Sheet sheet{.title = group_title(results, group, layout), .grouped = true};
  sheet.header.resize(several ? 1 : 0);
  for (const Quantity& quantity : layout.quantities) {
    const bool letter = quantity.of == Quantity::Of::n || quantity.of == Quantity::Of::p;
    sheet.header.push_back(
        {.text = quantity.name, .latex = letter ? "$" + quantity.name + "$" : ""});
  }
  sheet.left_columns = sheet.header.size();

  Strings methods;
  for (const Slice& slice : group.slices) {
    for (const std::string& method : slice.methods) {
      if (method != layout.against) {
        place_in(methods, method);
      }
    }
  }
  sheet.add_columns(methods);

  for (const Measure& measure : layout.measures) {
    const std::vector<int> decimals = slice_decimals(results, group, measure);
    for (std::size_t s = 0; s < group.slices.size(); ++s) {
      const Slice& slice = group.slices[s];
      std::vector<SheetCell>& row = sheet.rows.emplace_back(several ? 1 : 0, label_cell(measure));
      for (const std::string& value : slice.values) {
        row.push_back({value.empty() ? "–" : value});
      }
      const std::vector<SheetCell> cells =
          slice_cells(results, slice, measure, layout, decimals[s]);
      for (const std::string& method : methods) {
        const std::size_t k = std::ranges::find(slice.methods, method) - slice.methods.begin();
        row.push_back(k < cells.size() ? cells[k] : SheetCell{});
      }
    }
  }
  blank_repeats(sheet);

  const bool single = std::ranges::all_of(group.slices, [&](const Slice& slice) {
    return results.replications(slice.lineup.setting) == 1;
  });
  sheet.legend = layout.against.empty() ? means_legend(results, layout.measures, single,
                                                       layout.mcse, methods.size() > 1)
                                        : differences_legend(layout.against);
  describe_rows(sheet, results, mapped(group.slices, &Slice::lineup));
  return sheet;
}

}  // namespace

std::vector<Sheet> sheets_by_rows(const Results& results, const std::vector<Lineup>& lineups,
                                  const RowLayout& layout) {
  std::vector<Sheet> sheets;
  for (const SliceGroup& group : group_slices(lineups, layout.quantities)) {
    if (Sheet sheet = group_sheet(results, group, layout);
        sheet.header.size() > sheet.left_columns) {
      sheets.push_back(std::move(sheet));
    }
  }
  return sheets;
}

void append_options(Table& table, const std::vector<Quantity>& quantities) {
  for (const Quantity& quantity : quantities) {
    if (quantity.option.empty() || table.empty()) {
      continue;
    }
    const std::string owner = quantity.of == Quantity::Of::model_option ? "model" : "method";
    Strings texts;
    Doubles numbers;
    bool numeric = true;
    for (const std::string& name : eagl::values_of<Strings>(table, owner)) {
      const std::string& text = texts.emplace_back(parts_of(name).value(quantity.option));
      numbers.push_back(number_in(text).value_or(kNaN));
      numeric = numeric && (text.empty() || number_in(text));
    }
    const bool taken = std::ranges::count(table, quantity.name, &Table::value_type::first) > 0;
    table.emplace_back(taken ? owner + "." + quantity.option : quantity.name,
                       numeric ? Column(std::move(numbers)) : Column(std::move(texts)));
  }
}

}  // namespace eagl::analysis
